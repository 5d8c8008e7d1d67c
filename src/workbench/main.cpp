// gal COMMAND ...: the workbench.
#include "cluster/cluster_domain.h"
#include "workbench/command_line.h"
#include "workbench/printing.h"

int main(int argc, char** argv) {
  using namespace galsim;
  using namespace galsim::workbench;
  return Communicator::run_program("gal", [&](Communicator& world) {
    if (!world.is_first()) mute_printing();
    const std::vector<Command> commands{generate_command(), combine_command(), forces_command(),
                                        run_command(),      resume_command(),  tune_command(),
                                        convert_command(),  info_command(),    binaries_command(),
                                        profile_command(),  compare_command(), render_command()};
    const std::optional<Call> call = parse_command_line(commands, argc, argv);
    int status = 0;
    if (call && call->command->spans_ranks) {
      status = call->command->run(call->arguments, *make_domain(world));
    } else if (call && world.is_first()) {
      Domain alone;
      status = call->command->run(call->arguments, alone);
    }
    flush_results();
    return status;
  });
}
