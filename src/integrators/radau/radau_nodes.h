// The constants of the Gauss-Radau method, derived from its nodes. Time is counted in steps here.
#pragma once

#include "forces/direct/few_kernel.h"

namespace galsim::radau {

constexpr std::size_t node_count = Samples::count;

// Let L_j be the polynomial of degree 7 that is 1 at node j, and 0 at the others. The acceleration
// within a step is the sum of a_j L_j.
struct Nodes {
  Samples time;                // 0, and seven more below 1
  Samples gain[node_count];    // [j].at[k] is L_j, integrated from 0 to node k
  Samples bend[node_count];    // likewise, twice
  Samples velocity_weight;     // .at[j] is L_j, integrated from 0 to 1
  Samples position_weight;     // likewise, twice
  Samples taylor[node_count];  // [j].at[k] is L_j's coefficient of (t - 1)^k
  double end_product;          // of 1 - t over the nodes
};

const Nodes& nodes();

}  // namespace galsim::radau
