// A flat cloud in a 2D game. Its mesh is the last one, of which only what has grown is drawn.

import bevy_sprite_render::mesh2d::{
    functions::{get_world_from_local, mesh2d_position_local_to_clip},
    view_bindings::{globals, view},
};
import bevy_kiln::clouds::growth::{begin, cloud, flat_cover};

@group(constants::MATERIAL_BIND_GROUP) @binding(102) var picture: texture_2d<f32>;
@group(constants::MATERIAL_BIND_GROUP) @binding(103) var picture_sampler: sampler;

struct Point {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec2<f32>,
    @location(1) uv: vec2<f32>,
}

@vertex
fn vertex(@builtin(instance_index) instance: u32, @location(0) position: vec3<f32>, @location(2) uv: vec2<f32>) -> Point {
    return Point(mesh2d_position_local_to_clip(get_world_from_local(instance), vec4(position, 1.0)), position.xy, uv);
}

@fragment
fn fragment(in: Point) -> @location(0) vec4<f32> {
    let seconds = begin(in.clip, globals.time);
    var color = cloud.shade * textureSample(picture, picture_sampler, in.uv);
    let cover = flat_cover(in.place, seconds);
    let is_opaque = cloud.look.x > 0.0;
    color.a = select(color.a * cover, ceil(cover), is_opaque);
    @if(TONEMAP_IN_SHADER)
    color = bevy_core_pipeline::tonemapping::tone_mapping(color, view.color_grading);
    @if(SRGB_OUTPUT)
    color = vec4(bevy_render::color_operations::linear_to_srgb(color.rgb), color.a);
    @if(OKLAB_OUTPUT)
    color = vec4(bevy_render::color_operations::linear_rgb_to_oklab(color.rgb), color.a);
    return color;
}
