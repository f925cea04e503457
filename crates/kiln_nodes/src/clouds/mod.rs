//! Nodes that grow clouds.

/// The fields that `Cloud` and `Cloud3d` share, as the algorithms take them.
macro_rules! growth_options {
    ($node:ident) => {{
        let Self {
            seed,
            clusters,
            spacing,
            speed,
            length_limits,
            reach,
            head_start,
            root_width,
            steering,
            strokes,
            ..
        } = $node.clone();
        kiln_clouds::GrowthOptions {
            seed,
            clusters,
            spacing,
            speed,
            length_limits,
            reach,
            head_start,
            root_width,
            steering,
            strokes,
        }
    }};
}

mod cloud;
mod cloud_3d;
mod draw_cloud;
mod fill_cloud;
mod shade_cloud;
mod sunlit_cloud;

built_in! {
    cloud::Cloud,
    cloud_3d::Cloud3d,
    draw_cloud::DrawCloud,
    fill_cloud::FillCloud,
    shade_cloud::ShadeCloud,
    sunlit_cloud::SunlitCloud,
}
