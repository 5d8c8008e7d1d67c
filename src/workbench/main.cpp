// gal COMMAND ...: the workbench.
#include "console/program.h"
#include "simulation/domain.h"
#include "workbench/command_line.h"
#include "workbench/printing.h"

int main(int argc, char** argv) {
  using namespace galsim;
  using namespace galsim::workbench;
  return run_program("gal", [&] {
    const std::unique_ptr<Domain> domain = make_local_domain();
    if (!domain->is_first()) mute_printing();
    const std::vector<Command> commands{generate_command(), forces_command(),  run_command(),
                                        resume_command(),   tune_command(),    convert_command(),
                                        info_command(),     compare_command(), render_command()};
    const std::optional<Call> call = parse_command_line(commands, argc, argv);
    const int status = call ? call->command->run(call->arguments, *domain) : 0;
    flush_results();
    return status;
  });
}
