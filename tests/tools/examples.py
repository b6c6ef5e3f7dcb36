"""The examples draw their pictures, with no display and no validation finding."""

import os
import re
from collections import Counter

from commands import BIN, SOURCE, CommandTest


class Examples(CommandTest):
    def draw(self, name):
        """Returns the picture as rows of RGB bytes."""
        self.run_command(BIN / "vkegl-run", "--validate", BIN / name, "picture.png", DISPLAY=None)
        self.run_command("sh", "-c", "pngtopnm picture.png > picture.ppm")
        _, size, _, pixels = (self.folder / "picture.ppm").read_bytes().split(b"\n", 3)
        stride = 3 * int(size.split()[0])
        return [pixels[at:at + stride] for at in range(0, len(pixels), stride)]

    def assert_cells_have_own_colors(self, rows, cells):
        """Each cell (left, top, size) has many vivid colours that no other has."""
        def vivid_colors(left, top, size):
            colors = {row[3 * x:3 * x + 3] for row in rows[top:top + size] for x in range(left, left + size)}
            return {color for color in colors if max(color) - min(color) > 64}

        found = [vivid_colors(*cell) for cell in cells]
        for index, own in enumerate(found):
            self.assertGreater(len(own.difference(*found[:index], *found[index + 1:])), 50, cells[index])

    def test_render_to_texture_shows_three_different_pictures(self):
        cells = [(x, 130, 250) for x in (170, 520, 860)]
        self.assert_cells_have_own_colors(self.draw("render-to-texture"), cells)

    def test_image_sharing_shows_every_tile(self):
        cells = [(x, y, 256) for x in range(0, 1024, 256) for y in (0, 256)]
        self.assert_cells_have_own_colors(self.draw("image-sharing"), cells)

    def test_compute_image_shows_a_colour_for_each_root(self):
        cells = [(x, y, 128) for x, y in ((384, 192), (64, 0), (64, 384))]
        self.assert_cells_have_own_colors(self.draw("compute-image"), cells)

    def advice_for(self, name):
        """Counts what the validation layer's advice for tile-based GPUs says of an example, by its kind."""
        checks = ["VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT",
                  "VALIDATION_CHECK_ENABLE_VENDOR_SPECIFIC_ARM",
                  "VALIDATION_CHECK_ENABLE_VENDOR_SPECIFIC_IMG"]
        settings = {"report_flags": "error,warn,perf", "debug_action": "VK_DBG_LAYER_ACTION_LOG_MSG",
                    "log_filename": "advice.txt", "duplicate_message_limit": "0", "enables": ",".join(checks)}
        path = self.folder / "vk_layer_settings.txt"
        path.write_text("".join(f"khronos_validation.{key} = {value}\n" for key, value in settings.items()))
        self.run_command(BIN / "vkegl-run", BIN / name, "picture.png", DISPLAY=None,
                         VK_LAYER_SETTINGS_PATH=str(path), VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation")
        return Counter(re.findall(r"\[ \S*BestPractices-(\S+) \]", (self.folder / "advice.txt").read_text()))

    def test_tile_based_gpus_load_only_what_the_examples_ask_for(self):
        # render-to-texture comes back three times to colours and depths that it has drawn.
        for name, loads in (("render-to-texture", 6), ("image-sharing", 0), ("vulkan-interop", 0)):
            with self.subTest(name):
                advice = self.advice_for(name)
                self.assertTrue(advice, "the layer gave no advice at all")
                self.assertEqual(advice["vkCmdBeginRenderPass-attachment-needs-readback"], loads)
                self.assertEqual([kind for kind in advice if re.search("Sampler|PushConstants", kind)], [])

    def test_video_frame_says_when_it_can_get_no_dma_buf(self):
        if any(os.access(path, os.R_OK) for path in ("/dev/udmabuf", "/dev/dma_heap/system")):
            self.skipTest("this machine has dma-bufs")
        output = self.run_command(BIN / "vkegl-run", BIN / "video-frame", "picture.png", status=1)
        self.assertRegex(output, "/dev/udmabuf or /dev/dma_heap/system: the kernel has neither")

    def test_the_others_draw_something(self):
        names = {path.stem for path in (SOURCE / "examples").glob("*.c")}
        for name in names - {"common", "render-to-texture", "image-sharing", "compute-image", "video-frame"}:
            with self.subTest(name):
                self.assertGreater(len(set(self.draw(name))), 16)
