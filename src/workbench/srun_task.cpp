#include "workbench/srun_task.h"

#include <cstdlib>
#include <filesystem>

#include "cluster/communicator.h"
#include "cluster/transport.h"
#include "formats/files.h"
#include "text/words.h"

namespace galsim::workbench {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "0";
}

// A task claims a file by a hidden link beside it, whose target is the task's number. Only one can
// make that link, even on a file system without locks. It stays, since another task may start late,
// until a later srun claims the same file.
void claim(const std::string& path) {
  const fs::path file = fs::absolute(follow_links(path));
  const std::string stem = "." + file.filename().string() + ".galsim-srun-";
  const fs::path link =
      file.parent_path() / (stem + variable("SLURM_JOB_ID") + "." + variable("SLURM_STEP_ID"));
  const std::string task = variable("SLURM_PROCID");
  std::error_code failed;
  fs::create_symlink(task, link, failed);
  const std::string owner = fs::read_symlink(link, failed);
  if (!failed && owner != task) {
    throw Error("task " + task + " of this srun would repeat the job of task " + owner +
                ", which writes '" + path +
                "'; give each task files of its own, or for them to share one job, " +
                transport::srun_advice());
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(file.parent_path(), failed)) {
    if (entry.path() != link && starts_with(entry.path().filename().string(), stem))
      fs::remove(entry.path(), failed);
  }
}

}  // namespace

void refuse_repeated_task(const RunSettings& settings) {
  if (plain_srun_tasks() == 0) return;
  for (const std::string& path :
       {settings.output, settings.checkpoint, settings.log, settings.events_file}) {
    if (!path.empty() && !is_stream(path)) return claim(path);
  }
}

}  // namespace galsim::workbench
