// The last step of each fragment shader for 3D.

import bevy_pbr::render::{
    pbr_functions::main_pass_post_lighting_processing,
    pbr_types::{PbrInput, STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND, STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS},
};
@if(MATERIAL_OIT_ENABLED)
import bevy_core_pipeline::oit::draw::oit_draw;

// Adds fog and tone mapping. With order-independent transparency, what is see-through is drawn later.
fn finish(surface: PbrInput, color: vec4<f32>) -> vec4<f32> {
    let finished = main_pass_post_lighting_processing(surface, color);
    @if(MATERIAL_OIT_ENABLED)
    if (surface.material.flags & STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) == STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND {
        oit_draw(surface.frag_coord, vec4(finished.rgb * finished.a, finished.a));
        discard;
    }
    return finished;
}
