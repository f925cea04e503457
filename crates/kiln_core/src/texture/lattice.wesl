// Perlin and Worley noise, as `lattice.rs` has them.
//
// An octave's table starts with the corners of its home, which end in its period and in whether it is flat. The third
// row has the seed. Then there is a row for each hash: its shuffle, and its point.

struct Octave {
    table: u32,
    low: vec3<i32>,
    high: vec3<i32>,
    period: i32,
    is_flat: bool,
}

fn lattice_octave(table: u32) -> Octave {
    let low = bitcast<vec4<i32>>(fetch(table));
    let high = bitcast<vec4<i32>>(fetch(table + 1u));
    return Octave(table, low.xyz, high.xyz, low.w, high.w != 0);
}

fn lattice_hash(octave: Octave, given: vec3<i32>, has_depth: bool) -> u32 {
    var point = given;
    if octave.period > 0 {
        point -= octave.period * vec3<i32>(floor((vec3<f32>(point) + 0.5) / f32(octave.period)));
    }
    point.z = select(octave.low.z, point.z, has_depth);
    let steps = bitcast<vec3<u32>>(point);
    if any(point != clamp(point, octave.low, octave.high)) {
        return scramble(scramble(scramble(scramble(fetch(octave.table + 2u).x) + steps.x) + steps.y) + steps.z) & 255u;
    }
    let shuffle = octave.table + 3u;
    let level = fetch(shuffle + ((fetch(shuffle + (steps.x & 255u)).x ^ steps.y) & 255u)).x;
    return select(level, fetch(shuffle + ((level ^ steps.z) & 255u)).x, has_depth);
}

// The 16 gradients, with two bits for each: 1 stands for 1 and 3 for -1.
fn lattice_gradient(hash: u32) -> vec3<f32> {
    let bits = (vec3(0x0d00ddddu, 0xf5dd00f5u, 0xd0f5f500u) >> vec3(2u * hash)) & vec3(3u);
    return vec3<f32>(bits & vec3(1u)) - vec3<f32>(bits & vec3(2u));
}

fn lattice_perlin(table: u32, point: vec3<f32>) -> f32 {
    let octave = lattice_octave(table);
    let within = (point - floor(point)) * vec3(1.0, 1.0, f32(!octave.is_flat));
    let ease = eased(within);
    var sum = 0.0;
    for (var corner = 0; corner < select(8, 4, octave.is_flat); corner++) {
        let side = vec3(corner & 1, (corner >> 1u) & 1, corner >> 2u);
        let hash = lattice_hash(octave, vec3<i32>(floor(point)) + side, !octave.is_flat);
        let gradient = lattice_gradient(hash & select(15u, 3u, octave.is_flat));
        let weights = mix(1.0 - ease, ease, vec3<f32>(side));
        sum += weights.x * weights.y * weights.z * dot(gradient, within - vec3<f32>(side));
    }
    return clamp(sum * select(1.1547005, 1.4142135, octave.is_flat), -1.0, 1.0);
}

fn lattice_worley(table: u32, point: vec3<f32>) -> f32 {
    let octave = lattice_octave(table);
    var nearest = 1.0;
    for (var index = select(0, 9, octave.is_flat); index < select(27, 18, octave.is_flat); index++) {
        let side = vec3(index % 3, (index / 3) % 3, index / 9) - 1;
        let site = bitcast<vec4<f32>>(fetch(table + 3u + lattice_hash(octave, vec3<i32>(floor(point)) + side, true))).yzw;
        nearest = min(nearest, length((vec3<f32>(side) + site - (point - floor(point))) * vec3(1.0, 1.0, f32(!octave.is_flat))));
    }
    return nearest;
}
