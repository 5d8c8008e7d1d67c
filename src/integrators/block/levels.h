// What block steps do to the particles of one level: split, drift and kick. The rows are kept so
// that a level is those from `first` on, with its slow particles before its fast ones.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "integrators/block/external_criterion.h"
#include "integrators/block/row_order.h"
#include "integrators/block/slow_field.h"
#include "integrators/timed_stepper.h"

namespace galsim::block {

struct Split {
  std::size_t halvings;  // of the step, before enough particles were slow
  std::size_t first_fast;
};

class Levels {
 public:
  Levels(System& system, const StepOptions& options);

  // Nothing if the step would have to be halved `max_halvings` times.
  std::optional<Split> split(std::size_t first, double time, double step, std::size_t max_halvings);
  // The slow particles alone drift. They and the fast ones kick each other.
  void drift(std::size_t first, std::size_t first_fast, double dt);
  void kick(std::size_t first, std::size_t first_fast, double time, double dt);

  // The first returns each particle's row, and the second puts them back there.
  std::vector<std::uint32_t> restore_input_order();
  void return_to_rows(const std::vector<std::uint32_t>& rows);

 private:
  std::size_t count_fast(std::size_t count) const;
  std::uint32_t* spare_indices() {
    return reinterpret_cast<std::uint32_t*>(scratch_.acceleration[1]);
  }
  void put_slow_first(std::size_t first, std::size_t slow_count);
  void add_scaled(std::array<std::vector<double>, 3>& to, std::size_t first, std::size_t end,
                  const Velocities& from, double factor);

  System& system_;
  Particles& particles_;
  RowOrder order_;
  std::unique_ptr<Criterion> criterion_;
  ExternalCriterion external_;
  SlowField slow_field_;
  FieldBuffer memory_;
  Field scratch_;  // accelerations during a kick, and room for other things between
  std::vector<std::uint8_t> is_fast_;
};

}  // namespace galsim::block
