// galsim's window, on a display of the test's own.
#include <unistd.h>

#include "formats/courses/gal.h"
#include "support/sandbox.h"
#include "view/stars.h"
#include "view/tree_overlay.h"

// Last, because its macros clash with names in GoogleTest.
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/keysym.h>

namespace galsim::test {
namespace {

std::string galsim(const std::string& steps_and_dt, const std::string& graphics) {
  return "galsim 100 " + source_file("input_data/galaxy_100.gal") + " " + steps_and_dt + " 0.25 " +
         graphics + " 2";
}

template <class Condition>
bool eventually(const Condition& holds) {
  for (int tries = 0; tries < 2000; ++tries) {
    if (holds()) return true;
    usleep(10'000);
  }
  return false;
}

TEST(GalsimWindow, WithoutADisplayItSaysSoAndRunsOn) {
  const Sandbox box;
  box.check(galsim("5 1e-5", "0") + " && mv result.gal plain.gal");
  expect_refusal(box.run("env -u DISPLAY " + galsim("5 1e-5", "1")), 0,
                 "DISPLAY is not set; running without graphics");
  EXPECT_EQ(box.read("result.gal"), box.read("plain.gal"));
}

class NativeWindow : public testing::Test, public Sandbox {
 protected:
  static constexpr unsigned side = 720;

  void SetUp() override {
    // The server picks a free display, and ends when its last client leaves.
    check(
        "timeout 100 Xvfb -displayfd 3 -terminate -nolisten tcp -screen 0 800x800x24 3>display &"
        "for try in $(seq 400); do [ -s display ] || sleep 0.05; done");
    name_ = ":" + std::to_string(std::stoi(read("display")));
    display_ = XOpenDisplay(name_.c_str());
    ASSERT_NE(display_, nullptr);
  }

  void TearDown() override {
    if (display_ != nullptr) XCloseDisplay(display_);
  }

  // Starts a run that would take longer than the test waits, if its window stayed open.
  void start() {
    check("rm -f status result.gal; (DISPLAY=" + name_ + " timeout 100 " +
          galsim("3000 " + dt_, "1") + " 2>errors; echo $? >ended; mv ended status) &");
    ASSERT_TRUE(eventually([&] { return find_window(); }));
  }

  bool find_window() {
    Window root = 0, parent = 0, *children = nullptr;
    unsigned count = 0;
    XQueryTree(display_, DefaultRootWindow(display_), &root, &parent, &children, &count);
    if (count == 0) return false;
    window_ = children[0];
    XFree(children);
    XWindowAttributes attributes;
    XGetWindowAttributes(display_, window_, &attributes);
    return attributes.map_state == IsViewable;
  }

  void send(XEvent event, long mask) const {
    event.xany.window = window_;
    XSendEvent(display_, window_, False, mask, &event);
    XFlush(display_);
  }

  void press(KeySym key, unsigned modifiers = 0) const {
    XEvent event{};
    event.type = KeyPress;
    event.xkey.keycode = XKeysymToKeycode(display_, key);
    event.xkey.state = modifiers;
    send(event, KeyPressMask);
  }

  // What a window manager does when the close button is clicked.
  void ask_to_close() const {
    XEvent event{};
    event.type = ClientMessage;
    event.xclient.message_type = XInternAtom(display_, "WM_PROTOCOLS", False);
    event.xclient.format = 32;
    event.xclient.data.l[0] = static_cast<long>(XInternAtom(display_, "WM_DELETE_WINDOW", False));
    send(event, NoEventMask);
  }

  std::vector<unsigned long> rows(int top, int count) const {
    XImage* image = XGetImage(display_, window_, 0, top, side, static_cast<unsigned>(count),
                              AllPlanes, ZPixmap);
    std::vector<unsigned long> pixels;
    for (int y = 0; y < count; ++y) {
      for (int x = 0; x < image->width; ++x) pixels.push_back(XGetPixel(image, x, y) & 0xffffff);
    }
    XDestroyImage(image);
    return pixels;
  }

  bool comes_to_show(const Image& expected) const {
    std::vector<unsigned long> pixels;
    pixels.reserve(expected.pixels.size());
    for (const Colour c : expected.pixels)
      pixels.push_back(c.red * 65536UL + c.green * 256UL + c.blue);
    return eventually([&] { return rows(0, side) == pixels; });
  }

  void expect_the_same_result_as_without_a_window() const {
    ASSERT_TRUE(eventually([&] { return has("status"); }));
    EXPECT_EQ(read("status"), "0\n");
    EXPECT_EQ(read("errors"), "");
    check("mv result.gal watched.gal && " + galsim("3000 " + dt_, "0") +
          " && cmp result.gal watched.gal");
  }

  std::string dt_ = "1e-5", name_;
  Display* display_ = nullptr;
  Window window_ = 0;
};

TEST_F(NativeWindow, MovesPausesAndRunsOnWhenClosed) {
  start();
  for (const auto& [top, count] : {std::pair{0, 720}, {720, 20}}) {  // the stars, and the caption
    for (int change = 0; change < 2; ++change) {
      const auto before = rows(top, count);
      EXPECT_TRUE(eventually([&, top = top, count = count] { return rows(top, count) != before; }));
    }
  }
  press(XK_space);
  EXPECT_TRUE(eventually([&] {
    const auto before = rows(0, side);
    usleep(200'000);
    return rows(0, side) == before;
  }));
  ask_to_close();
  expect_the_same_result_as_without_a_window();
}

TEST_F(NativeWindow, ShowsTheStarsTheTreeAndTheZoom) {
  dt_ = "0";
  start();
  const Particles stars = read_gal(source_file("input_data/galaxy_100.gal"));
  Camera camera = Camera::on_box({0, 0, 0}, {1, 1, 0});
  EXPECT_TRUE(comes_to_show(draw_stars(stars, camera, side, side)));

  press(XK_t);
  press(XK_plus, ShiftMask);
  press(XK_plus, ShiftMask);
  press(XK_minus);
  camera.span = 1 / 1.25 / 1.25 * 1.25;
  Image expected = draw_stars(stars, camera, side, side);
  TreeOverlay{true}(expected, stars.bodies(), camera);
  EXPECT_TRUE(comes_to_show(expected));
  press(XK_Escape);
  expect_the_same_result_as_without_a_window();
}

TEST_F(NativeWindow, RunsOnWhenTheWindowOrTheConnectionIsDestroyed) {
  for (const auto destroy : {XDestroyWindow, XKillClient}) {
    start();
    destroy(display_, window_);
    XSync(display_, False);
    expect_the_same_result_as_without_a_window();
  }
}

}  // namespace
}  // namespace galsim::test
