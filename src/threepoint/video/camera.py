"""Takes pictures of a task. Nothing here changes its physics."""

from typing import Any

import mujoco
import numpy as np
from gymnasium.envs.mujoco import MujocoEnv
from gymnasium.error import DependencyNotInstalled

from threepoint.errors import UserError
from threepoint.tasks.task import Task
from threepoint.video import opengl
from threepoint.video.encoding import Frame

_LIGHT_OFFSET = (0, 0, 3)
_SHADOW_METRES = 2.5
_SHADOW_PIXELS = 1024
_CLOSEST_METRES = 4.0  # room for a jump


class Camera:
    """Follows a MuJoCo robot that travels; any other task is shown as it draws itself."""

    def __init__(self, task: Task, height: int, has_opengl: bool) -> None:
        """`self.task` is a second copy of `task`, which can draw."""
        if "rgb_array" not in task.env.metadata.get("render_modes", ()):
            raise UserError(f"{task.id} cannot be filmed: 'rgb_array' is not among its render_modes.")
        self.task = Task(task.id, **task.arguments, render_mode="rgb_array")
        self._env: Any = self.task.env.unwrapped
        self._follows = False
        self._sides: tuple[int, ...] = ()
        self._eye_level: float | None = None
        if isinstance(self._env, MujocoEnv):
            if not has_opengl:
                raise UserError(opengl.MISSING)
            self._set_up_mujoco(height)

    def picture(self) -> Frame:
        try:
            if self._follows:
                self._follow()
            frame = np.asarray(self.task.env.render())
        except (DependencyNotInstalled, ImportError) as error:
            raise UserError(f"{self.task.id} needs another package to be filmed: {error}") from error
        except Exception as error:  # the user's environment may raise anything
            raise UserError(f"cannot draw {self.task.id} ({type(error).__name__}: {error})") from error
        self._sides = self._sides or frame.shape[:2]
        if frame.dtype != np.uint8 or frame.ndim != 3 or frame.shape != (*self._sides, 3):
            raise UserError(
                f"{self.task.id} cannot be filmed: render() must give uint8 of one shape (height, width, 3), "
                f"not {frame.dtype} of shape {frame.shape}."
            )
        return frame

    def close(self) -> None:
        self.task.close()

    def _set_up_mujoco(self, height: int) -> None:
        model, renderer = self._env.model, self._env.mujoco_renderer
        model.vis.global_.offheight = renderer.height = height
        model.vis.global_.offwidth = renderer.width = 2 * round(height * 2 / 3)
        # The models' own multisampling and shadows are slow without a graphics card.
        model.vis.quality.offsamples, model.vis.quality.shadowsize = 0, _SHADOW_PIXELS
        # Gymnasium gives a camera of this name to the robots that travel.
        self._follows = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_CAMERA, "track") >= 0
        if self._follows:
            model.vis.map.shadowclip = _SHADOW_METRES / model.stat.extent
            _lay_floor(model)

    def _follow(self) -> None:
        """Over the ground only: a camera that rose and fell with the robot would hide its jumps."""
        data, view = self._env.data, self._env.mujoco_renderer._get_viewer("rgb_array").cam
        centre = data.subtree_com[0]
        if self._eye_level is None:
            self._eye_level = float(centre[2])
        view.lookat[:] = *centre[:2], self._eye_level
        view.distance = max(view.distance, _CLOSEST_METRES)
        data.light_xpos[:] = view.lookat + _LIGHT_OFFSET  # shadows fall only near their light


def _lay_floor(model: Any) -> None:
    """A plane bears weight everywhere, but is drawn only to its size, and a good gait outruns that."""
    for floor in np.flatnonzero(model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE):
        model.geom_size[floor, :2] = 0
        if (material := model.geom_matid[floor]) < 0:
            continue
        model.mat_texuniform[material], model.mat_texrepeat[material] = True, 1  # tiles of one metre
        model.mat_reflectance[material] = 0
        # Black and white tiles would flicker, hide the shadow and swell the file.
        if (texture := model.mat_texid[material, mujoco.mjtTextureRole.mjTEXROLE_RGB]) >= 0:
            size = model.tex_width[texture] * model.tex_height[texture] * model.tex_nchannel[texture]
            colours = model.tex_data[model.tex_adr[texture] :][:size]
            colours[:] = 160 + colours // 8
