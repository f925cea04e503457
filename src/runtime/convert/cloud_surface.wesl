// A mesh with a `CloudMaterial`. Its vertex colours say how open to the sky it is.

import bevy_pbr::render::{
    forward_io::{VertexOutput, FragmentOutput},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::alpha_discard,
};
import bevy_kiln::{clouds::light::wrapped_light, finish::finish};

struct Settings {
    shade: vec4<f32>,
    wrap: f32,
    rim: f32,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<uniform> settings: Settings;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    @if(VISIBILITY_RANGE_DITHER)
    bevy_pbr::render::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    var plain = in;
    var open = 1.0;
    @if(VERTEX_COLORS) {
        open = in.color.g;
        plain.color = vec4(1.0, 1.0, 1.0, in.color.a);
    }
    let surface = pbr_input_from_standard_material(plain, is_front);
    let color = alpha_discard(surface.material.flags, surface.material.alpha_cutoff, surface.material.base_color);
    let light = wrapped_light(surface, open, settings.shade.rgb, settings.wrap, settings.rim);
    return FragmentOutput(finish(surface, vec4(color.rgb * light + surface.material.emissive.rgb, color.a)));
}
