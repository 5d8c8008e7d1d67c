// The whole public interface of the library.
#pragma once

#include "force_report.h"
#include "galsim_error.h"
#include "models.h"
#include "particle_files.h"
#include "particles.h"
#include "physics.h"
#include "solver.h"
