// Lights a white, matt surface, rounds that to a few bands, and tints it with the real colour.

#import bevy_pbr::{
    forward_io::{VertexOutput, FragmentOutput},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting, main_pass_post_lighting_processing},
    pbr_types::{STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE, STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS},
}
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

// The number of bands in x, and the brightness of the darkest in y.
@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> toon: vec4<f32>;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#ifdef VISIBILITY_RANGE_DITHER
    bevy_pbr::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    let real = pbr_input_from_standard_material(in, is_front);
    let color = alpha_discard(real.material, real.material.base_color);

    var matt = real;
    matt.material.base_color = vec4(1.0);
    matt.material.emissive = vec4(0.0);
    matt.material.metallic = 0.0;
    matt.material.perceptual_roughness = 1.0;
    matt.material.reflectance = vec3(0.0);
    let light = dot(apply_pbr_lighting(matt).rgb, vec3(0.2126, 0.7152, 0.0722));

    // Each step is one pixel wide, so that its edge is not jagged.
    let level = clamp(light * toon.x, 0.5, toon.x - 0.5);
    let edge = round(level);
    let band = edge - 1.0 + saturate((level - edge) / max(fwidth(level), 1e-4) + 0.5);
    let brightness = mix(toon.y, 1.0, saturate(band / (toon.x - 1.0)));

    var out: FragmentOutput;
    out.color = main_pass_post_lighting_processing(real, vec4(color.rgb * brightness + real.material.emissive.rgb, color.a));
#ifdef OIT_ENABLED
    if (real.material.flags & STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) != STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE {
        // It is drawn later, in order of depth.
        oit_draw(in.position, out.color);
        discard;
    }
#endif
    return out;
}
