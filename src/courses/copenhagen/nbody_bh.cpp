#include "courses/copenhagen/simulator.h"

int main(int argc, char** argv) {
  return galsim::copenhagen::run_simulator(galsim::Method::classic, argc, argv);
}
