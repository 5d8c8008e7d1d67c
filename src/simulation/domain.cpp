#include "simulation/domain.h"

#include "forces/choice.h"
#include "simulation/update.h"

namespace galsim {
namespace {

class LocalDomain : public Domain {
 public:
  void load(ParticleReader& input, const SolverOptions& options, bool with_motion) override {
    require_valid(options);
    particles_ = input.take_all();
    if (!with_motion) drop_motion(particles_);
    solver_.reset();
    processor_ = std::make_unique<Processor>(thread_count(options));
    solver_ = make_method(*processor_, options, particles_.dim, particles_.size());
    method_ = choose_method(options, particles_.dim, particles_.size());
  }

  Particles& particles() override { return particles_; }
  ThreadPool& pool() override { return processor_->pool; }
  Method method() const override { return method_; }

  Field compute_field(bool with_potentials) override {
    field_ = accelerations_.field(particles_.dim, particles_.size());
    if (with_potentials) field_.potential = potentials_.reserve(particles_.size());
    solver_->evaluate(particles_.bodies(), field_);
    return field_;
  }

  void stream(bool with_field, const Sink& sink) override {
    sink(particles_, with_field ? field_ : Field{});
  }

  void sum(double* /*values*/, std::size_t /*count*/) override {}
  bool any(bool mine) override { return mine; }
  void together(const std::function<void()>& action) override { action(); }
  bool is_first() const override { return true; }

 private:
  Particles particles_;
  std::unique_ptr<Processor> processor_;
  std::unique_ptr<ForceMethod> solver_;
  Method method_ = Method::automatic;
  Accelerations accelerations_;
  Buffer<double> potentials_;
  Field field_;
};

}  // namespace

std::unique_ptr<Domain> make_local_domain() { return std::make_unique<LocalDomain>(); }

void drop_motion(Particles& particles) {
  Particles kept;
  kept.dim = particles.dim;
  kept.position = std::move(particles.position);
  kept.mass = std::move(particles.mass);
  particles = std::move(kept);
}

}  // namespace galsim
