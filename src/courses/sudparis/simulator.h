// The two programs of SudParis: PROGRAM [N [T]] [--display] [--dump].
#pragma once

#include "solver.h"

namespace galsim::sudparis {

// The whole of main(), for Method::direct or Method::classic.
int run_simulator(Method method, int argc, char** argv);

}  // namespace galsim::sudparis
