// The whole public interface of the library.
#pragma once

#include "galsim_error.h"
#include "models.h"
#include "particles.h"
#include "physics.h"
#include "solver.h"
