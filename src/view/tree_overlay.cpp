#include "view/tree_overlay.h"

#include "tree/tree.h"

namespace galsim {
namespace {

template <std::size_t D>
class CellPainter {
 public:
  CellPainter(Image& image, const Camera& camera, const Tree<D>& tree)
      : image_(image), project_(camera, image), families_(tree.families()) {}

  void paint(Cell cell) {
    const Family<D>& family = families_[cell.family];
    const double width = family.width[cell.lane];
    if (width * project_.pixels_per_length() < least_pixels) return;
    Position centre{};
    for (std::size_t axis = 0; axis < D; ++axis) centre[axis] = family.centre[axis][cell.lane];
    outline(centre, width);

    const std::uint32_t children = family.children[cell.lane];
    if (children == 0) return;
    // In 2D the empty quarters are drawn too; in 3D they would hide everything.
    for (std::size_t axis = 0; D == 2 && axis < D; ++axis) {
      line(moved(centre, axis, -width / 2), axis, width);
    }
    for (std::uint32_t lane = 0; lane < Family<D>::size; ++lane) paint({children, lane});
  }

 private:
  static constexpr double least_pixels = D == 2 ? 6 : 40;
  static constexpr Colour colour{24, 84, 60};

  static Position moved(Position position, std::size_t axis, double distance) {
    position[axis] += distance;
    return position;
  }

  void line(const Position& from, std::size_t axis, double length) {
    draw_line(image_, project_(from), project_(moved(from, axis, length)), colour);
  }

  // Each edge runs from a corner along an axis on which that corner is low.
  void outline(const Position& centre, double width) {
    for (std::size_t high = 0; high < Family<D>::size; ++high) {
      Position corner = centre;
      for (std::size_t axis = 0; axis < D; ++axis) {
        corner[axis] += (high >> axis & 1) != 0 ? width / 2 : -width / 2;
      }
      for (std::size_t axis = 0; axis < D; ++axis) {
        if ((high >> axis & 1) == 0) line(corner, axis, width);
      }
    }
  }

  Image& image_;
  Projection project_;
  const Family<D>* families_;
};

template <std::size_t D>
void draw(Image& image, const Points& points, const Camera& camera, const TreeOverlay& overlay) {
  TreeShape<D> shape;
  shape.leaf_size = overlay.leaf_size;
  if (overlay.unit_root) shape.root = Cube<D>{{}, 1};
  ThreadPool pool(1);
  Tree<D> tree;
  tree.build(pool, {points, nullptr}, shape);
  CellPainter<D>(image, camera, tree).paint(Cell{});
}

}  // namespace

void TreeOverlay::operator()(Image& image, const Points& points, const Camera& camera) const {
  (points.dim == 2 ? draw<2> : draw<3>)(image, points, camera, *this);
}

}  // namespace galsim
