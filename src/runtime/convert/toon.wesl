// Lights a white, matt surface, rounds that to a few bands, and tints it with the real colour.

import bevy_pbr::render::{
    forward_io::{VertexOutput, FragmentOutput},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting},
};
import bevy_kiln::finish::finish;

// The number of bands in x, and the brightness of the darkest in y.
@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<uniform> toon: vec4<f32>;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    @if(VISIBILITY_RANGE_DITHER)
    bevy_pbr::render::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    let real = pbr_input_from_standard_material(in, is_front);
    let color = alpha_discard(real.material.flags, real.material.alpha_cutoff, real.material.base_color);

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

    return FragmentOutput(finish(real, vec4(color.rgb * brightness + real.material.emissive.rgb, color.a)));
}
