// The distance to a growing cloud, from the grids that cloud/arrival.rs describes.

const FARTHEST = 6.0;

struct Grid {
    low: vec3<f32>,
    cell: f32,
    size: vec3<f32>,
    // Its first layer in the image.
    first: f32,
    end: f32,
    pace: f32,
}

struct Cloud {
    fine: Grid,
    coarse: Grid,
    rim: f32,
    puff: f32,
    occlusion: f32,
    shade: vec4<f32>,
    look: vec4<f32>,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<uniform> rows: array<vec4<f32>, 10>;
@group(constants::MATERIAL_BIND_GROUP) @binding(101) var grids: texture_3d<u32>;

var<private> cloud: Cloud;

fn grid_at(row: u32) -> Grid {
    return Grid(rows[row].xyz, rows[row].w, rows[row + 1u].xyz, rows[row + 1u].w, rows[row + 2u].x, rows[row + 2u].y);
}

// Reads the `cloud`, and returns the playback time given Bevy's own.
fn begin(pixel: vec4<f32>, time: f32) -> f32 {
    // This is 0. Mesa 22's software renderer crashes when it knows that, as it builds the uniforms into the shader.
    let first = u32(pixel.x < 0.0);
    let shape = rows[first + 7u];
    cloud = Cloud(grid_at(first + 1u), grid_at(first + 4u), shape.x, shape.y, shape.z, rows[first + 8u], rows[first + 9u]);
    return max(rows[first].x + rows[first].y * time, 0.0);
}

// The distance at the middle of a cell, in cells.
fn level(grid: Grid, cell: vec3<i32>, now: f32) -> f32 {
    let packed = textureLoad(grids, cell + vec3(0, 0, i32(grid.first)), 0);
    let bytes = unpack4x8snorm(packed.x);
    let levels = FARTHEST * bytes.xyz * abs(bytes.xyz);
    let left = vec3(0.5 * bytes.w + 0.5, unpack2x16unorm(packed.y)) * grid.end - now;
    return clamp(min(max(min(max(left.x, levels.x), left.y), levels.y), left.z), levels.z, FARTHEST);
}

// The same at the cell that is nearest to a point.
fn rough_distance(grid: Grid, point: vec3<f32>, seconds: f32) -> f32 {
    let place = clamp((point - grid.low) / grid.cell, vec3(0.0), grid.size - 1.0);
    return level(grid, vec3<i32>(place + 0.5), seconds * grid.pace);
}

fn in_layer(grid: Grid, cell: vec3<i32>, share: vec2<f32>, now: f32) -> f32 {
    let low = mix(level(grid, cell, now), level(grid, cell + vec3(1, 0, 0), now), share.x);
    return mix(low, mix(level(grid, cell + vec3(0, 1, 0), now), level(grid, cell + vec3(1, 1, 0), now), share.x), share.y);
}

// In the units of the mesh. Times cannot be blended, so each cell's distance is found first.
fn solid_distance(grid: Grid, point: vec3<f32>, seconds: f32) -> f32 {
    let place = clamp((point - grid.low) / grid.cell, vec3(0.0), grid.size - 1.001);
    let cell = vec3<i32>(place);
    let share = fract(place);
    let now = seconds * grid.pace;
    let between = mix(in_layer(grid, cell, share.xy, now), in_layer(grid, cell + vec3(0, 0, 1), share.xy, now), share.z);
    return between * grid.cell;
}

// How much of a flat cloud there is at a point: 1 inside, and less across its fringe.
fn flat_cover(point: vec2<f32>, seconds: f32) -> f32 {
    let grid = cloud.fine;
    let place = clamp((point - grid.low.xy) / grid.cell, vec2(0.0), grid.size.xy - 1.001);
    let between = in_layer(grid, vec3(vec2<i32>(place), 0), fract(place), seconds * grid.pace);
    return saturate(1.0 - between * grid.cell / max(cloud.rim, 1e-9));
}

// A stretch of a line, in the space of the mesh.
struct Ray {
    origin: vec3<f32>,
    direction: vec3<f32>,
    near: f32,
    far: f32,
}

// How far a ray can go on from a point without coming within `margin` of a solid cloud.
fn free_run(point: vec3<f32>, seconds: f32, margin: f32) -> f32 {
    if rough_distance(cloud.coarse, point, 1e9) > 2.2 {
        return cloud.coarse.cell;
    }
    return select(0.0, cloud.fine.cell, rough_distance(cloud.fine, point, seconds) > min(1.6 + margin / cloud.fine.cell, 2.4));
}
