// A solid cloud as a volume. Lengths are in puffs, so that it looks the same at any size and detail.

import bevy_kiln::clouds::growth::{Ray, cloud, free_run, solid_distance};

@group(constants::MATERIAL_BIND_GROUP) @binding(102) var noise: texture_3d<f32>;
@group(constants::MATERIAL_BIND_GROUP) @binding(103) var noise_sampler: sampler;

// The optical depth of one puff of full vapour.
const EXTINCTION = 0.9;

// How far it reaches beyond the mesh.
const FRINGE = 1.2;

// A place in the vapour.
struct Wisp {
    // The optical depth of a puff there.
    density: f32,
    depth: f32,
}

fn wisp_at(point: vec3<f32>, seconds: f32) -> Wisp {
    let depth = FRINGE - solid_distance(cloud.fine, point, seconds) / cloud.puff;
    if depth <= 0.0 {
        return Wisp(0.0, 0.0);
    }
    let place = point / cloud.puff;
    let broad = textureSampleLevel(noise, noise_sampler, place / 27.0, 0.0).r;
    let fine = textureSampleLevel(noise, noise_sampler, place.zxy / 9.0 + 0.25 * broad, 0.0).r;
    // Some parts are firm and some are torn.
    let torn = cloud.look.y * (0.45 + 1.5 * textureSampleLevel(noise, noise_sampler, place.yzx / 110.0, 0.0).r);
    let left = depth - torn * (2.2 * broad + 2.0 * fine - 0.9);
    return Wisp(EXTINCTION * cloud.look.x * smoothstep(0.0, 0.6 + 2.0 * torn, left) * saturate(2.0 * depth), left);
}

// The optical depth from some puffs away from a point to the outside.
fn depth_beyond(point: vec3<f32>, direction: vec3<f32>, seconds: f32) -> f32 {
    var sum = 0.0;
    var along = 4.0;
    for (var count = 0; count < 4; count += 1) {
        let length = 0.8 * along;
        let distance = solid_distance(cloud.coarse, point + direction * (along + 0.5 * length) * cloud.puff, seconds) / cloud.puff;
        sum += length * saturate(0.15 - distance / (2.0 + 0.6 * length));
        along += length;
    }
    return EXTINCTION * cloud.look.x * sum;
}

// The optical depth over those first puffs.
fn depth_near(point: vec3<f32>, direction: vec3<f32>, seconds: f32) -> f32 {
    let step = direction * cloud.puff;
    return 1.5 * wisp_at(point + 0.9 * step, seconds).density + 2.5 * wisp_at(point + 2.8 * step, seconds).density;
}

// What a ray has gathered. Each share of light is weighted by how much of it gets to the eye.
struct Sight {
    cover: f32,
    // Where the vapour begins, and the middle of what is seen of it.
    start: f32,
    middle: f32,
    // Sunlight that is scattered once, a few times, and many times.
    sun: vec3<f32>,
    // Light from above and from below.
    sky: vec2<f32>,
}

// `jitter`, from 0 to 1, trades bands for grain. Without a direction to the sun, only the cover is found.
fn look_through(ray: Ray, to_sun: vec3<f32>, up: vec3<f32>, seconds: f32, jitter: f32) -> Sight {
    var sight = Sight(0.0, ray.far, 0.0, vec3(0.0), vec2(0.0));
    var along = ray.near;
    // The optical depths towards the sun and up change slowly, and are found again only now and then.
    var beyond = vec2(0.0);
    var known_until = -1e9;
    for (var count = 0; count < 256 && along < ray.far && sight.cover < 0.985; count += 1) {
        let run = free_run(ray.origin + ray.direction * along, seconds, FRINGE * cloud.puff);
        if run > 0.0 {
            along += run;
            continue;
        }
        let stride = min(cloud.puff * (0.45 + 1.4 * sight.cover * sight.cover + 0.006 * f32(count)), ray.far - along);
        let point = ray.origin + ray.direction * (along + stride * jitter);
        let wisp = wisp_at(point, seconds);
        if wisp.density > 0.0 {
            let share = (1.0 - sight.cover) * (1.0 - exp(-wisp.density * stride / cloud.puff));
            sight.start = min(sight.start, along);
            sight.middle += share * along;
            sight.cover += share;
            if any(to_sun != vec3(0.0)) {
                if along > known_until {
                    known_until = along + (1.5 + 2.0 * jitter) * cloud.puff;
                    beyond = vec2(depth_beyond(point, to_sun, seconds), depth_beyond(point, up, seconds));
                }
                let to_light = depth_near(point, to_sun, seconds) + beyond.x;
                // Near the edge, less light has been scattered back from behind.
                let body = 0.8 + 0.2 * saturate(wisp.depth / 1.5);
                sight.sun += share * vec3(exp(-0.7 * to_light), body * exp(-0.28 * to_light), 1.0 / (1.0 + 0.06 * to_light));
                let overhead = 1.0 / (1.0 + 0.16 * (beyond.y + 2.0 * wisp_at(point + 2.0 * cloud.puff * up, seconds).density));
                sight.sky += share * vec2(overhead, 1.0 - overhead);
            }
        }
        along += stride;
    }
    let whole = max(sight.cover, 1e-6);
    return Sight(min(sight.cover / 0.985, 1.0), sight.start, sight.middle / whole, sight.sun / whole, sight.sky / whole);
}

// Henyey and Greenstein's share of light that is turned by an angle of this cosine. Its mean is 1.
fn phase(cosine: f32, forwardness: f32) -> f32 {
    let squared = forwardness * forwardness;
    return (1.0 - squared) / pow(1.0 + squared - 2.0 * forwardness * cosine, 1.5);
}

// The share of a sun's light that is seen, where 1 is that of a white surface which faces it.
fn share_of_sun(sight: Sight, cosine: f32) -> vec3<f32> {
    // Straight ahead it would be far brighter than a picture can be.
    let lining = cloud.look.z * 1.5 * (1.0 - exp(-0.16 * phase(cosine, 0.7)));
    return sight.sun.x * lining + sight.sun.y * (0.85 + 0.1 * phase(cosine, 0.35)) + 0.24 * sight.sun.z * cloud.shade.rgb;
}
