// The forces between all the neighbours, on all the threads. pair_steps.h has the method.
#pragma once

#include "integrators/cluster/pair_steps.h"

namespace galsim::cluster {

class NearField {
 public:
  // Both must outlive it.
  NearField(ThreadPool& pool, Objects& objects)
      : pool_(pool), objects_(objects), workers_(pool.size(), PairSteps(objects)) {}

  void evolve(Window step);

  std::vector<PairSteps>& workers() { return workers_; }

 private:
  ThreadPool& pool_;
  Objects& objects_;
  std::vector<PairSteps> workers_;
  PairPieces fast_;
};

}  // namespace galsim::cluster
