// The scene's light, as clouds take it.

import bevy_pbr::atmosphere::functions::{calculate_visible_sun_ratio, clamp_to_surface};
import bevy_pbr::render::{
    clustered_forward::{get_clusterable_object_id, unpack_clusterable_object_index_ranges, view_fragment_cluster_index},
    mesh_view_bindings as bindings,
    mesh_view_types::POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE,
    pbr_lighting as lighting,
    pbr_types::PbrInput,
};
import bevy_render::maths::PI;

fn luminance(color: vec3<f32>) -> f32 {
    return dot(color, vec3(0.2126, 0.7152, 0.0722));
}

// What reaches a place of a directional light, through any atmosphere.
fn sunlight(index: u32, place: vec3<f32>) -> vec3<f32> {
    let sun = bindings::lights.directional_lights[index];
    @if(ATMOSPHERE) {
        let above = clamp_to_surface(bindings::atmosphere, (bindings::atmosphere.world_to_atmosphere * vec4(place, 1.0)).xyz);
        let rise = dot(sun.direction_to_light, normalize(above));
        let seen = calculate_visible_sun_ratio(bindings::atmosphere, length(above), rise, sun.sun_disk_angular_size);
        return sun.color.rgb * lighting::sample_transmittance_lut(length(above), rise) * seen;
    }
    @else
    return sun.color.rgb;
}

// The light of the surroundings on a surface that faces straight up, or with -1 down.
fn skylight(up: f32) -> vec3<f32> {
    var light = bindings::lights.ambient_color.rgb;
    @if(ENVIRONMENT_MAP) {
        let index = bindings::light_probes.view_cubemap_index;
        @if(MULTIPLE_LIGHT_PROBES_IN_ARRAY)
        let sky = textureSampleLevel(bindings::diffuse_environment_maps[max(index, 0)], bindings::environment_map_sampler, vec3(0.0, up, 0.0), 0.0);
        @else
        let sky = textureSampleLevel(bindings::diffuse_environment_map, bindings::environment_map_sampler, vec3(0.0, up, 0.0), 0.0);
        light += select(0.0, bindings::light_probes.intensity_for_view, index >= 0) * sky.rgb;
    }
    return light;
}

// A point or spot light, as it reaches one place.
struct Lamp {
    to_light: vec3<f32>,
    color: vec3<f32>,
}

// The first of the lamps near a surface, the first spot light among those, and their end.
fn lamps_near(surface: PbrInput) -> vec3<u32> {
    let depth = (bindings::view.view_from_world * surface.world_position).z;
    let near = unpack_clusterable_object_index_ranges(view_fragment_cluster_index(surface.frag_coord.xy, depth, surface.is_orthographic));
    return vec3(near.first_point_light_index_offset, near.first_spot_light_index_offset, near.first_reflection_probe_index_offset);
}

fn lamp_at(index: u32, is_spot: bool, place: vec3<f32>) -> Lamp {
    let lamp = bindings::clustered_lights.data[get_clusterable_object_id(index)];
    let offset = lamp.position_radius.xyz - place;
    var strength = lighting::getDistanceAttenuation(dot(offset, offset), lamp.color_inverse_square_range.w);
    if is_spot {
        // Bevy stores the X and Z of its axis, and its cone as a ramp.
        let data = lamp.light_custom_data;
        let up = select(1.0, -1.0, (lamp.flags & POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE) != 0u);
        let axis = vec3(data.x, up * sqrt(saturate(1.0 - dot(data.xy, data.xy))), data.y);
        let ramp = saturate(data.w - data.z * dot(axis, normalize(offset)));
        strength *= ramp * ramp;
    }
    return Lamp(normalize(offset), lamp.color_inverse_square_range.rgb * strength);
}

// What a point on the surface of a cloud is like.
struct Puff {
    normal: vec3<f32>,
    to_eye: vec3<f32>,
    shade: vec3<f32>,
    open: f32,
    wrap: f32,
    edge: f32,
}

// The light that it sends to the eye from one lamp or sun.
fn scatter(puff: Puff, to_light: vec3<f32>, color: vec3<f32>) -> vec3<f32> {
    let wrapped = saturate((dot(puff.normal, to_light) + puff.wrap) / (1.0 + puff.wrap));
    let behind = 0.5 - 0.5 * dot(puff.to_eye, to_light);
    let rim = puff.edge * (0.4 + 3.0 * behind * behind) * (0.25 + wrapped);
    // Scattered light is mixed with the sky's, so only the brightest parts have the colour of the sun.
    let white = luminance(color);
    let direct = wrapped * wrapped * puff.open;
    let lit = mix(vec3(white), color, 0.5 * direct) * 1.1;
    return (mix(puff.shade * white, lit, 0.5 * (wrapped * puff.open + direct)) + color * rim) / PI;
}

// Light that wraps round a cloud's surface, fades in its creases and shines through its edges.
fn wrapped_light(surface: PbrInput, open: f32, tint: vec3<f32>, wrap: f32, rim: f32) -> vec3<f32> {
    let shade = tint * (0.6 + 0.4 * open) * (1.0 + 0.15 * surface.N.y);
    let edge = rim * pow(1.0 - saturate(dot(surface.N, surface.V)), 3.0) * open * open;
    let puff = Puff(surface.N, surface.V, shade, open, wrap, edge);
    var light = bindings::lights.ambient_color.rgb * shade;
    for (var index = 0u; index < bindings::lights.n_directional_lights; index += 1u) {
        light += scatter(puff, bindings::lights.directional_lights[index].direction_to_light, sunlight(index, surface.world_position.xyz));
    }
    let near = lamps_near(surface);
    for (var index = near.x; index < near.z; index += 1u) {
        // No sky mixes with a lamp, so its light keeps its colour.
        let lamp = lamp_at(index, index >= near.y, surface.world_position.xyz);
        light += scatter(puff, lamp.to_light, vec3(1.0)) * lamp.color;
    }
    return light * bindings::view.exposure;
}
