// Copenhagen's two simulators: PROGRAM IN OUT [steps [theta]].
#pragma once

#include "solver.h"

namespace galsim::copenhagen {

// The whole of main(), for Method::direct or Method::classic.
int run_simulator(Method method, int argc, char** argv);

}  // namespace galsim::copenhagen
