//! A game that has Bevy's renderer, and no window.

use bevy::prelude::*;
use bevy::render::error_handler::RenderErrorHandler;
use bevy::render::renderer::{RenderAdapter, RenderAdapterInfo, RenderInstance, RenderQueue};
use bevy::render::settings::{RenderCreation, WgpuSettings};
use bevy::tasks::block_on;
use kiln_testing::Game;

#[easy_ext::ext(Rendering)]
pub impl Game {
    /// A blocking game with a renderer and no window.
    fn rendering(more: impl Plugin) -> Game {
        Game::rendering_on(WgpuSettings::default(), more)
    }

    fn rendering_on(device: impl Into<RenderCreation>, more: impl Plugin) -> Game {
        use bevy::render::RenderPlugin;
        use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
        let mut game = Game::assemble(|app, file_path| {
            let exit_condition = bevy::window::ExitCondition::DontExit;
            let plugins = DefaultPlugins
                .set(AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() })
                .set(WindowPlugin { primary_window: None, exit_condition, ..default() })
                .set(bevy::log::LogPlugin { level: bevy::log::Level::WARN, ..default() })
                .set(RenderPlugin {
                    synchronous_pipeline_compilation: true,
                    render_creation: device.into(),
                    ..default()
                });
            app.add_plugins(plugins.disable::<bevy::winit::WinitPlugin>().disable::<PipelinedRenderingPlugin>());
        });
        game.app.add_plugins(more).insert_resource(RenderErrorHandler(|error, _, _| panic!("{}", error.description)));
        while game.app.plugins_state() == bevy::app::PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        game.app.finish();
        game.app.cleanup();
        game
    }
}

/// A device that checks every shader, binding and draw call as a real one does, and needs no driver.
pub fn checking_device() -> RenderCreation {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = wgpu::Backends::NOOP;
    descriptor.backend_options.noop.enable = true;
    // Its check of indirect draws is a compute pass, which this device cannot run.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    let instance = wgpu::Instance::new(descriptor);
    let adapter = block_on(instance.request_adapter(&default())).unwrap();
    let required_limits = wgpu::Limits { max_bind_groups: 8, max_storage_buffers_per_shader_stage: 16, ..default() };
    let wanted = wgpu::DeviceDescriptor { required_limits, ..default() };
    let (device, queue) = block_on(adapter.request_device(&wanted)).unwrap();
    RenderCreation::manual(
        device.into(),
        RenderQueue::new(queue),
        RenderAdapterInfo::new(adapter.get_info()),
        RenderAdapter::new(adapter),
        RenderInstance::new(instance),
    )
}
