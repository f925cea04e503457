// The operations that WESL lacks, as `operations.rs` and `kernels.rs` have them.

const SAME: f32 = 9.536743e-7;
const NOTHING: f32 = 1.7763568e-15;

// A GPU's sine is exact only within half a turn of 0.
fn unwound(angle: f32) -> f32 {
    return angle - 6.2831853 * round(angle / 6.2831853);
}

fn power(base: f32, exponent: f32) -> f32 {
    if base == 0.0 {
        return f32(exponent == 0.0);
    }
    return pow(abs(base), exponent) * select(1.0, -1.0, base < 0.0 && fract(exponent / 2.0) != 0.0);
}

fn scramble(given: u32) -> u32 {
    var bits = (given ^ (given >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

fn random(seed: f32, x: f32) -> f32 {
    let bits = scramble(scramble(bitcast<u32>(seed) ^ 0x9e3779b9u) + select(bitcast<u32>(x), 0u, x == 0.0));
    return f32(bits >> 8u) / 16777216.0;
}

fn eased(t: vec3<f32>) -> vec3<f32> {
    return t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
}

fn noise(seed: f32, point: vec3<f32>) -> f32 {
    let within = point - floor(point);
    let ease = eased(within);
    var sum = 0.0;
    for (var corner = 0u; corner < 8u; corner++) {
        let side = vec3(corner & 1u, (corner >> 1u) & 1u, corner >> 2u);
        let cell = bitcast<vec3<u32>>(vec3<i32>(floor(point))) + side + 0x4b400000u;
        let keys = cell * vec3(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);
        let bits = scramble((keys.x ^ keys.y ^ keys.z) + bitcast<u32>(seed));
        let slope = vec3<f32>((vec3(bits) >> vec3(0u, 10u, 20u)) & vec3(1023u)) / 511.5 - 1.0;
        let weights = mix(1.0 - ease, ease, vec3<f32>(side));
        sum += weights.x * weights.y * weights.z * dot(slope, within - vec3<f32>(side));
    }
    return 1.5 * sum;
}
