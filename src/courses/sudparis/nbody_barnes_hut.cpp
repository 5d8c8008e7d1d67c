#include "courses/sudparis/simulator.h"

int main(int argc, char** argv) {
  return galsim::sudparis::run_simulator(galsim::Method::classic, argc, argv);
}
