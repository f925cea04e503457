// The surface of a solid cloud, as its mesh has it.

import bevy_kiln::clouds::growth::{Grid, Ray, cloud, free_run, solid_distance};

// How far along a ray the surface is, or beyond the ray's end.
fn find_surface(ray: Ray, seconds: f32) -> f32 {
    var along = ray.near;
    var before = vec2(ray.near, 1e-6);
    for (var count = 0; count < 400 && along < ray.far; count += 1) {
        let point = ray.origin + ray.direction * along;
        var run = free_run(point, seconds, 0.0);
        var distance = run;
        if run == 0.0 {
            distance = solid_distance(cloud.fine, point, seconds);
            if distance < 0.0 {
                // From inside, a mesh cannot be seen either.
                return select(mix(before.x, along, before.y / (before.y - distance)), ray.far + 1.0, count == 0);
            }
            run = max(0.5 * distance, 0.3 * cloud.fine.cell);
        }
        before = vec2(along, distance);
        along += run;
    }
    return ray.far + 1.0;
}

fn slope(grid: Grid, point: vec3<f32>, seconds: f32, reach: f32) -> vec3<f32> {
    var sum = vec3(0.0, 1e-9, 0.0);
    for (var corner = 0u; corner < 4u; corner += 1u) {
        let side = vec3<f32>(vec3(corner, corner >> 1u, corner ^ (corner >> 1u)) & vec3(1u)) * 2.0 - 1.0;
        sum += side * solid_distance(grid, point + side * reach * grid.cell, seconds);
    }
    return normalize(sum);
}

// Light passes through a small bump, so a share of its normal is that of the billow that it sits on.
fn normal_at(point: vec3<f32>, seconds: f32) -> vec3<f32> {
    return normalize(mix(slope(cloud.fine, point, seconds, 0.4), slope(cloud.coarse, point, seconds, 0.9), 0.42));
}

// From 1 in the open to 0 in a deep crease or hollow.
fn openness(point: vec3<f32>, normal: vec3<f32>, seconds: f32) -> f32 {
    let out = normal + vec3(0.0, 0.35, 0.0);
    let crease = solid_distance(cloud.fine, point + 1.5 * cloud.fine.cell * out, seconds) / cloud.fine.cell;
    let hollow = solid_distance(cloud.coarse, point + 1.25 * cloud.coarse.cell * out, seconds) / cloud.coarse.cell;
    let open = (0.25 + 0.75 * smoothstep(-0.3, 2.0, crease)) * (0.25 + 0.75 * smoothstep(-0.9, 1.35, hollow));
    return mix(1.0, open, cloud.occlusion);
}
