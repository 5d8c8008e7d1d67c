#include "view/window.h"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <vector>

#include "galsim_error.h"
#include "view/xlib.h"

#ifdef GALSIM_HAS_X11

namespace galsim {
namespace {

constexpr int caption_height = 22;

// The bits of an 8-bit level in a pixel whose channel has this mask.
std::uint32_t in_channel(std::uint8_t level, unsigned long mask) {
  return static_cast<std::uint32_t>((std::uint64_t{level} * 257 + 1) * mask >> 16 & mask);
}

class X11Window final : public Screen {
 public:
  X11Window(const std::string& title, std::size_t width, std::size_t height)
      : display_(connect()), width_(width), height_(height) {
    // By default Xlib ends the process when the window or the display vanishes under it.
    x_.XSetErrorHandler([](Display*, XErrorEvent*) { return 0; });
    if (x_.XSetIOErrorExitHandler != nullptr) {
      x_.XSetIOErrorHandler([](Display*) { return 0; });
      x_.XSetIOErrorExitHandler(
          display_, [](Display*, void* open) { *static_cast<bool*>(open) = false; }, &open_);
    }
    const int screen = DefaultScreen(display_);
    const unsigned long black = BlackPixel(display_, screen);
    window_ = x_.XCreateSimpleWindow(
        display_, RootWindow(display_, screen), 0, 0, static_cast<unsigned>(width),
        static_cast<unsigned>(height + caption_height), 0, black, black);
    pen_ = DefaultGC(display_, screen);
    x_.XSetForeground(display_, pen_, WhitePixel(display_, screen));
    x_.XSetBackground(display_, pen_, black);
    x_.XStoreName(display_, window_, title.c_str());
    close_request_ = x_.XInternAtom(display_, "WM_DELETE_WINDOW", False);
    x_.XSetWMProtocols(display_, window_, &close_request_, 1);
    x_.XSelectInput(display_, window_, KeyPressMask | StructureNotifyMask);
    x_.XMapWindow(display_, window_);
    on_broken_pipe_ = std::signal(SIGPIPE, SIG_IGN);
  }

  X11Window(const X11Window&) = delete;
  X11Window& operator=(const X11Window&) = delete;
  ~X11Window() override {
    x_.XCloseDisplay(display_);
    std::signal(SIGPIPE, on_broken_pipe_);
  }

  bool is_open() const override { return open_; }
  std::size_t width() const override { return width_; }
  std::size_t height() const override { return height_; }

  std::string poll() override {
    std::string typed;
    while (open_ && x_.XPending(display_) > 0) {
      XEvent event;
      x_.XNextEvent(display_, &event);
      if (event.type == KeyPress) typed += character(event.xkey);
      if (event.type == ConfigureNotify) {
        width_ = static_cast<std::size_t>(event.xconfigure.width);
        height_ = static_cast<std::size_t>(std::max(1, event.xconfigure.height - caption_height));
      }
      const bool asked_to_close = event.type == ClientMessage &&
                                  static_cast<Atom>(event.xclient.data.l[0]) == close_request_;
      if (asked_to_close || event.type == DestroyNotify) open_ = false;
    }
    return typed;
  }

  void show(const Image& image, const std::string& caption) override {
    if (!open_) return;
    XImage frame = encode(image);
    x_.XPutImage(display_, window_, pen_, &frame, 0, 0, 0, 0, static_cast<unsigned>(image.width),
                 static_cast<unsigned>(image.height));
    // Spaces wipe the end of a longer caption, without the flicker of clearing it first.
    std::string line = caption;
    line.resize(200, ' ');
    x_.XDrawImageString(display_, window_, pen_, 8, frame.height + caption_height - 7, line.data(),
                        static_cast<int>(line.size()));
    x_.XSync(display_, False);
  }

 private:
  Display* connect() const {
    const char* name = std::getenv("DISPLAY");
    if (name == nullptr || *name == '\0') throw Error("DISPLAY is not set");
    Display* display = x_.XOpenDisplay(name);
    if (display == nullptr) throw Error(std::string("cannot open the display ") + name);
    if (DefaultVisual(display, DefaultScreen(display))->c_class == TrueColor) return display;
    x_.XCloseDisplay(display);
    throw Error(std::string("the display ") + name + " lacks true colour");
  }

  std::string character(XKeyEvent& event) const {
    char text = 0;
    KeySym key = 0;
    const int length = x_.XLookupString(&event, &text, 1, &key, nullptr);
    if (key >= XK_Left && key <= XK_Down) return {"hklj"[key - XK_Left]};
    if (key == XK_Escape) return "q";
    return length == 1 ? std::string{text} : "";
  }

  // The image in the display's colours. It points into pixels_.
  XImage encode(const Image& image) {
    const Visual& visual = *DefaultVisual(display_, DefaultScreen(display_));
    pixels_.resize(image.pixels.size());
    std::transform(image.pixels.begin(), image.pixels.end(), pixels_.begin(), [&](Colour colour) {
      return in_channel(colour.red, visual.red_mask) | in_channel(colour.green, visual.green_mask) |
             in_channel(colour.blue, visual.blue_mask);
    });
    XImage frame{};
    frame.width = static_cast<int>(image.width);
    frame.height = static_cast<int>(image.height);
    frame.format = ZPixmap;
    frame.data = reinterpret_cast<char*>(pixels_.data());
    frame.byte_order = frame.bitmap_bit_order = LSBFirst;
    frame.bitmap_unit = frame.bitmap_pad = frame.bits_per_pixel = 32;
    frame.depth = DefaultDepth(display_, DefaultScreen(display_));
    x_.XInitImage(&frame);
    return frame;
  }

  const Xlib x_;
  Display* display_;
  Window window_ = 0;
  GC pen_ = nullptr;
  Atom close_request_ = 0;
  bool open_ = true;
  std::size_t width_, height_;
  std::vector<std::uint32_t> pixels_;
  void (*on_broken_pipe_)(int) = nullptr;
};

}  // namespace

std::unique_ptr<Screen> open_window(const std::string& title, std::size_t width,
                                    std::size_t height) {
  return std::make_unique<X11Window>(title, width, height);
}

}  // namespace galsim

#else

std::unique_ptr<galsim::Screen> galsim::open_window(const std::string& /*title*/,
                                                    std::size_t /*width*/, std::size_t /*height*/) {
  throw Error("this program was built without X11");
}

#endif
