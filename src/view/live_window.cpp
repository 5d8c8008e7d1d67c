// The public face of the Viewer.
#include "pictures.h"
#include "view/halo.h"
#include "view/tree_overlay.h"
#include "view/viewer.h"

namespace galsim {
namespace {

// A window that the program can close too.
class ClosableScreen : public Screen {
 public:
  explicit ClosableScreen(std::function<bool()> should_close)
      : should_close_(std::move(should_close)) {}

  std::string poll() override { return window_->poll(); }
  bool is_open() const override {
    return window_->is_open() && !(should_close_ && should_close_());
  }
  std::size_t width() const override { return window_->width(); }
  std::size_t height() const override { return window_->height(); }
  void show(const Image& image, const std::string& caption) override {
    window_->show(image, caption);
  }

 private:
  std::unique_ptr<Screen> window_ = open_window("gal", ViewOptions().width, ViewOptions().height);
  std::function<bool()> should_close_;
};

}  // namespace

LiveWindow::LiveWindow(const Particles& particles, std::function<bool()> should_close) try
    : halo_(std::make_unique<Halo>(particles)) {
  ViewerOptions options;
  options.camera = Camera::on_bulk(for_drawing(particles, halo_->star_rows(particles)).bodies());
  options.draw_tree = TreeOverlay();
  viewer_ =
      std::make_unique<Viewer>(options, std::make_unique<ClosableScreen>(std::move(should_close)));
} catch (const std::bad_alloc&) {
  throw out_of_memory("the window");
}

LiveWindow::~LiveWindow() = default;

void LiveWindow::show(const Particles& particles, std::uint64_t step, double time) try {
  if (!viewer_->is_open()) return;
  if (halo_->types().none()) return viewer_->show(particles, step, time);
  viewer_->show(for_drawing(particles, halo_->star_rows(particles)), step, time);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the window");
}

}  // namespace galsim
