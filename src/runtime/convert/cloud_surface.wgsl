// A mesh with a `CloudMaterial`. Its vertex colours say how open to the sky it is.

#import bevy_pbr::{
    forward_io::{VertexOutput, FragmentOutput},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::alpha_discard,
}
#import bevy_kiln::cloud_light::{finish, wrapped_light}

struct Settings {
    shade: vec4<f32>,
    wrap: f32,
    rim: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> settings: Settings;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#ifdef VISIBILITY_RANGE_DITHER
    bevy_pbr::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    var plain = in;
    var open = 1.0;
#ifdef VERTEX_COLORS
    open = in.color.g;
    plain.color = vec4(1.0, 1.0, 1.0, in.color.a);
#endif
    let surface = pbr_input_from_standard_material(plain, is_front);
    let color = alpha_discard(surface.material, surface.material.base_color);
    let light = wrapped_light(surface, open, settings.shade.rgb, settings.wrap, settings.rim);
    return FragmentOutput(finish(surface, vec4(color.rgb * light + surface.material.emissive.rgb, color.a)));
}
