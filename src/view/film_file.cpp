#include "view/film_file.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>
#include <vector>

#include "text/exact_text.h"

extern char** environ;  // POSIX leaves it to the program to declare

namespace galsim {
namespace {

#ifdef MSG_NOSIGNAL
constexpr int without_sigpipe = MSG_NOSIGNAL;
#else
constexpr int without_sigpipe = 0;  // older macOS, where SO_NOSIGPIPE does it
#endif

using Words = std::vector<std::string>;

Words encoder_options(const std::string& path) {
  // A palette for each frame lets ffmpeg stream, where one for all would hold the film in memory.
  if (ending_of(path) == "gif") {
    return {"-vf",
            "split[a][b];[a]palettegen=max_colors=128:stats_mode=single[p];"
            "[b][p]paletteuse=new=1:dither=none",
            "-f", "gif"};
  }
  // Most players need this pixel format, and it needs even sides.
  return {"-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p", "-f", "mp4"};
}

// Unlike a pipe, a socket pair can be written without SIGPIPE after ffmpeg has failed.
bool open_channel(std::array<int, 2>& ends) {
#ifdef SOCK_CLOEXEC
  constexpr int kind = SOCK_STREAM | SOCK_CLOEXEC;  // safe even if another thread starts a program
#else
  constexpr int kind = SOCK_STREAM;
#endif
  if (socketpair(AF_UNIX, kind, 0, ends.data()) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
#ifdef SO_NOSIGPIPE
  const int on = 1;
  setsockopt(ends[1], SOL_SOCKET, SO_NOSIGPIPE, &on, sizeof on);
#endif
  return true;
}

// Returns an errno.
int spawn(Words words, int input, int messages, pid_t& child, std::optional<Leftover>& mark) {
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);

  // Our signals wait until the child is marked, and its own do not.
  sigset_t all, usual;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &usual);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &usual);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  const int error = posix_spawnp(&child, argv[0], &actions, &attributes, argv.data(), environ);
  if (error == 0) mark.emplace(child);
  pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

FilmFile::FilmFile(const std::string& path, std::size_t width, std::size_t height,
                   double frames_per_second)
    : path_(path), output_(path), complaints_(std::tmpfile(), std::fclose) {
  Words words{"ffmpeg",
              "-loglevel",
              "error",
              "-xerror",
              "-y",
              "-f",
              "rawvideo",
              "-pixel_format",
              "rgb24",
              "-video_size",
              std::to_string(width) + "x" + std::to_string(height),
              "-framerate",
              exact_text(frames_per_second),
              "-i",
              "pipe:0"};
  for (const std::string& word : encoder_options(path)) words.push_back(word);
  // The prefix keeps ffmpeg from taking a name for an option or an address.
  words.push_back("file:" + output_.temporary_path());

  std::array<int, 2> ends{};
  if (!complaints_ || !open_channel(ends)) throw system_error("write", path);
  const int error =
      spawn(std::move(words), ends[0], fileno(complaints_.get()), encoder_, leftover_);
  close(ends[0]);
  frames_ = ends[1];
  if (error == 0) return;
  close(frames_);
  throw Error(std::string("a film needs ffmpeg, which cannot be started: ") + std::strerror(error));
}

FilmFile::~FilmFile() {
  if (frames_ >= 0) wait_for_encoder();
}

void FilmFile::add(const Image& frame) {
  const auto* bytes = reinterpret_cast<const char*>(frame.pixels.data());
  const std::size_t size = frame.pixels.size() * sizeof(Colour);
  for (std::size_t done = 0; done < size;) {
    const ssize_t sent = send(frames_, bytes + done, size - done, without_sigpipe);
    if (sent < 0 && errno == EINTR) continue;
    if (sent < 0) {
      wait_for_encoder();
      fail();
    }
    done += static_cast<std::size_t>(sent);
  }
}

void FilmFile::commit() {
  // Some failed writes do not show in its exit status.
  if (!wait_for_encoder() || !first_complaint().empty()) fail();
  output_.commit();
}

bool FilmFile::wait_for_encoder() {
  close(std::exchange(frames_, -1));
  int status = 0;
  while (waitpid(encoder_, &status, 0) < 0 && errno == EINTR) continue;
  leftover_.reset();
  return status == 0;
}

std::string FilmFile::first_complaint() const {
  std::array<char, 300> line{};
  std::rewind(complaints_.get());
  if (std::fgets(line.data(), line.size(), complaints_.get()) == nullptr) return "";
  return {line.data(), std::strcspn(line.data(), "\n")};
}

void FilmFile::fail() const {
  const std::string complaint = first_complaint();
  throw Error("ffmpeg could not write '" + path_ + "'" +
              (complaint.empty() ? "" : ": " + complaint));
}

}  // namespace galsim
