//! Nodes that make a mesh.

mod cube;
mod import;
mod sphere;
mod torus;

built_in! {
    cube::Cube,
    import::Import,
    sphere::Sphere,
    torus::Torus,
}
