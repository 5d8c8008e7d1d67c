// The scale bar, the time, and the key to the colours.
#pragma once

#include <string>
#include <vector>

#include "view/image.h"
#include "view/palette.h"

namespace galsim {

struct ScaleBar {
  double length;  // in the particles' own unit
  std::string text;
};

// The longest bar of 1, 2 or 5 times a power of ten that is at most `longest`. `unit` is the
// particles' unit of length in cm, or 0 for plain numbers.
ScaleBar scale_bar(double longest, double unit);

// Writes all the times of a film in one unit, and with as many decimals as tell its frames apart.
class ClockFace {
 public:
  // `times` are some of those of so many frames, with the first and the last. `unit` is theirs in
  // seconds, or 0 for plain numbers.
  ClockFace(const std::vector<double>& times, std::size_t frames, double unit);

  std::string operator()(double time) const;

 private:
  double factor_ = 1;
  std::string unit_name_;
  int decimals_ = 0;
  bool has_exponent_ = false;
};

struct Caption {
  std::string time;
  double unit_of_length;  // as for scale_bar()
  Types types;            // for the key
};

// A picture that is too small for legible text gets none.
void draw_labels(Image& image, double pixels_per_length, const Caption& caption,
                 const Palette& palette);

}  // namespace galsim
