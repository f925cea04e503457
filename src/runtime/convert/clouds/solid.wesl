// A solid cloud, which is searched for along the ray of each pixel of the box around it.

import bevy_pbr::render::{
    mesh_functions::{get_local_from_world, get_world_from_local, mesh_normal_local_to_world},
    mesh_view_bindings::view,
    utils::interleaved_gradient_noise,
};
import bevy_render::{globals::Globals, maths::PI};
import bevy_kiln::clouds::{
    growth::{Ray, begin, cloud},
    light::{lamp_at, lamps_near, luminance, skylight, sunlight, wrapped_light},
    surface::{find_surface, normal_at, openness},
    vapour::{look_through, share_of_sun},
};
import bevy_kiln::finish::finish;
@if(PREPASS_PIPELINE)
import bevy_pbr::prepass::io::VertexOutput;
@else
import bevy_pbr::render::{
    forward_io::VertexOutput,
    mesh_view_bindings::{globals, lights},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting},
    pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT,
};

@if(PREPASS_PIPELINE)
@group(0) @binding(1) var<uniform> globals: Globals;

// The part of a pixel's ray that is in the box and in front of the camera.
fn ray_of(in: VertexOutput) -> Ray {
    let to_local = get_local_from_world(in.instance_index);
    let is_parallel = view.clip_from_view[3].w == 1.0;
    let ahead = select(in.world_position.xyz - view.world_position, -view.world_from_view[2].xyz, is_parallel);
    let origin = (to_local * vec4(in.world_position.xyz, 1.0)).xyz;
    let span = (to_local * vec4(ahead, 0.0)).xyz;
    let direction = normalize(span) + 1e-9;
    let sides = array(cloud.fine.low - origin, cloud.fine.low + cloud.fine.cell * (cloud.fine.size - 1.0) - origin);
    let entries = min(sides[0] / direction, sides[1] / direction);
    let exits = max(sides[0] / direction, sides[1] / direction);
    let eye = select(-length(span), -1e30, is_parallel);
    return Ray(origin, direction, max(max(entries.x, entries.y), max(entries.z, eye)), min(min(exits.x, exits.y), exits.z));
}

fn in_world(in: VertexOutput, ray: Ray, along: f32) -> vec4<f32> {
    return get_world_from_local(in.instance_index) * vec4(ray.origin + ray.direction * along, 1.0);
}

fn depth_of(place: vec4<f32>) -> f32 {
    let clip = view.clip_from_world * place;
    return saturate(clip.z / max(clip.w, 1e-9));
}

struct Output {
    @if(!PREPASS_PIPELINE)
    @location(0) color: vec4<f32>,
    @if(PREPASS_PIPELINE && NORMAL_PREPASS)
    @location(0) normal: vec4<f32>,
    @if(PREPASS_PIPELINE && MOTION_VECTOR_PREPASS)
    @location(1) motion: vec2<f32>,
    @builtin(frag_depth) depth: f32,
}

@if(PREPASS_PIPELINE && VAPOUR)
fn shade(in: VertexOutput, seconds: f32) -> Output {
    let ray = ray_of(in);
    // A shadow map has no greys, so thin vapour shades only some of its pixels.
    let sight = look_through(ray, vec3(0.0), vec3(0.0), seconds, 0.5);
    if sight.cover <= 0.02 + 0.97 * interleaved_gradient_noise(in.position.xy, 0u) {
        discard;
    }
    var out: Output;
    out.depth = depth_of(in_world(in, ray, sight.middle));
    return out;
}

@if(PREPASS_PIPELINE && !VAPOUR)
fn shade(in: VertexOutput, seconds: f32) -> Output {
    let ray = ray_of(in);
    let along = find_surface(ray, seconds);
    if along > ray.far {
        discard;
    }
    var out: Output;
    // A little further than the main pass finds it, whose sums may be rounded otherwise.
    out.depth = depth_of(in_world(in, ray, along + 0.05 * cloud.fine.cell));
    @if(NORMAL_PREPASS) {
        let normal = normal_at(ray.origin + ray.direction * along, seconds);
        out.normal = vec4(0.5 + 0.5 * mesh_normal_local_to_world(normal, in.instance_index), 1.0);
    }
    @if(MOTION_VECTOR_PREPASS) {
        let before = bevy_pbr::render::mesh_functions::get_previous_world_from_local(in.instance_index) * vec4(ray.origin + ray.direction * along, 1.0);
        out.motion = bevy_pbr::render::pbr_prepass_functions::calculate_motion_vector(in_world(in, ray, along), before);
    }
    return out;
}

// The pixel as if a face were at that place.
fn moved_to(in: VertexOutput, place: vec4<f32>, normal: vec3<f32>) -> VertexOutput {
    var moved = in;
    moved.position.z = depth_of(place);
    moved.world_position = place;
    moved.world_normal = normal;
    return moved;
}

// How far along a ray the scene is. At an edge, the depth test leaves out the samples that are nearer.
fn scene_along(in: VertexOutput, ray: Ray) -> f32 {
    @if(DEPTH_PREPASS && !WEBGL2 && !PREPASS_PIPELINE) {
        var depth = bevy_pbr::prepass::utils::prepass_depth(in.position, 0u);
        @if(MULTISAMPLED)
        for (var sample = 1u; sample < textureNumSamples(bevy_pbr::render::mesh_view_bindings::depth_prepass_texture); sample += 1u) {
            depth = min(depth, bevy_pbr::prepass::utils::prepass_depth(in.position, sample));
        }
        if depth > in.position.z {
            let clip = view.clip_from_world * in.world_position;
            let place = view.world_from_clip * vec4(clip.xy / clip.w, depth, 1.0);
            return dot((get_local_from_world(in.instance_index) * (place / place.w)).xyz - ray.origin, ray.direction);
        }
    }
    return ray.far;
}

@if(!PREPASS_PIPELINE && VAPOUR)
fn shade(in: VertexOutput, seconds: f32) -> Output {
    var ray = ray_of(in);
    ray.far = min(ray.far, scene_along(in, ray));
    // Only the brightest sun casts shadows within the cloud.
    var main = 0u;
    for (var index = 1u; index < lights.n_directional_lights; index += 1u) {
        main = select(main, index, luminance(sunlight(index, in.world_position.xyz)) > luminance(sunlight(main, in.world_position.xyz)));
    }
    let to_local = get_local_from_world(in.instance_index);
    let to_sun = normalize((to_local * vec4(lights.directional_lights[main].direction_to_light, 0.0)).xyz + vec3(0.0, 1e-9, 0.0));
    let sight = look_through(ray, to_sun, normalize(to_local[1].xyz), seconds, interleaved_gradient_noise(in.position.xy, 0u));

    let place = in_world(in, ray, sight.middle);
    let surface = pbr_input_from_standard_material(moved_to(in, place, vec3(0.0, 1.0, 0.0)), true);
    if sight.cover < 0.002 {
        discard;
    }
    var light = 0.6 * ((sight.sky.x + 0.2 * sight.sky.y) * skylight(1.0) + 0.35 * sight.sky.y * skylight(-1.0));
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        let share = share_of_sun(sight, -dot(surface.V, lights.directional_lights[index].direction_to_light));
        light += sunlight(index, place.xyz) * select(vec3(0.4), share, index == main) / PI;
    }
    let near = lamps_near(surface);
    for (var index = near.x; index < near.z; index += 1u) {
        light += 0.5 * lamp_at(index, index >= near.y, place.xyz).color / PI;
    }
    let color = surface.material.base_color * vec4(light * view.exposure, sight.cover);
    return Output(finish(surface, color), depth_of(in_world(in, ray, sight.start)));
}

@if(!PREPASS_PIPELINE && !VAPOUR)
fn shade(in: VertexOutput, seconds: f32) -> Output {
    let ray = ray_of(in);
    let along = find_surface(ray, seconds);
    let point = ray.origin + ray.direction * along;
    var normal = vec3(0.0, 1.0, 0.0);
    if along <= ray.far {
        normal = normal_at(point, seconds);
    }
    let moved = moved_to(in, in_world(in, ray, along), mesh_normal_local_to_world(normal, in.instance_index));
    var surface = pbr_input_from_standard_material(moved, true);
    if along > ray.far {
        discard;
    }
    let open = openness(point, normal, seconds);
    var color = alpha_discard(surface.material.flags, surface.material.alpha_cutoff, surface.material.base_color);
    @if(WRAPPED) {
        let light = wrapped_light(surface, open, cloud.shade.rgb, cloud.look.x, cloud.look.y);
        color = vec4(color.rgb * light + surface.material.emissive.rgb, color.a);
    }
    @else {
        color = vec4(color.rgb * open, color.a);
        if (surface.material.flags & STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
            surface.material.base_color = color;
            color = apply_pbr_lighting(surface);
        }
    }
    return Output(finish(surface, color), moved.position.z);
}

@fragment
fn fragment(in: VertexOutput) -> Output {
    @if(VISIBILITY_RANGE_DITHER && !PREPASS_PIPELINE)
    bevy_pbr::render::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    return shade(in, begin(in.position, globals.time));
}
