// Light that wraps round a cloud, fades in its creases and shines through its edges.

#import bevy_pbr::{
    forward_io::{VertexOutput, FragmentOutput},
    mesh_view_bindings::{lights, view},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, main_pass_post_lighting_processing},
}

struct Vapour {
    shade: vec4<f32>,
    wrap: f32,
    rim: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> vapour: Vapour;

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

    let shade = vapour.shade.rgb * (0.6 + 0.4 * open) * (1.0 + 0.15 * surface.N.y);
    let edge = pow(1.0 - saturate(dot(surface.N, surface.V)), 3.0) * open * open;
    var light = lights.ambient_color.rgb * shade;
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        let sun = lights.directional_lights[index];
        let wrapped = saturate((dot(surface.N, sun.direction_to_light) + vapour.wrap) / (1.0 + vapour.wrap));
        let behind = 0.5 - 0.5 * dot(surface.V, sun.direction_to_light);
        let rim = vapour.rim * edge * (0.4 + 3.0 * behind * behind) * (0.25 + wrapped);
        // Scattered light is mixed with the sky's, so only the brightest parts have the colour of the sun.
        let white = dot(sun.color.rgb, vec3(0.2126, 0.7152, 0.0722));
        let direct = wrapped * wrapped * open;
        let lit = mix(vec3(white), sun.color.rgb, 0.5 * direct) * 1.1;
        light += (mix(shade * white, lit, 0.5 * (wrapped * open + direct)) + sun.color.rgb * rim) / 3.14159265;
    }

    var out: FragmentOutput;
    let lit = color.rgb * light * view.exposure + surface.material.emissive.rgb;
    out.color = main_pass_post_lighting_processing(surface, vec4(lit, color.a));
    return out;
}
