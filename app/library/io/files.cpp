#include "app/library/io/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "fmdp/error.hpp"

namespace fmdp::app {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_on_file(const std::string& verb, const std::string& path, int number = errno) {
  const std::string cause = std::generic_category().message(number != 0 ? number : EIO);
  throw Error(Fault::io, "cannot-" + verb, fmt::format("cannot {} this file: {}", verb, cause),
              Location{path});
}

// Renaming over these would replace the device, or cut off whoever has the descriptor open.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr" ||
         path.starts_with("/dev/fd/");
}

// Follows links, even to a file that does not exist yet, so that a link stays a link.
fs::path link_target(const std::string& path) {
  constexpr int most_links = 40;
  fs::path target = path;
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(target, ignored); ++links) {
    if (links == most_links) fail_on_file("write", path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target, ignored);
  }
  return target;
}

void write_stream(const fs::path& file, std::ios::openmode mode, const std::string& shown,
                  const std::function<void(std::ostream&)>& write) {
  errno = 0;
  std::ofstream out(file, mode | std::ios::binary);
  if (out) write(out);
  if (out) out.close();
  if (!out) fail_on_file("write", shown);
}

// A new file in the target's folder, which disappears unless it is committed.
class Draft {
 public:
  explicit Draft(const std::string& path) : shown_(path), target_(link_target(path)) {
    for (int attempt = 0; descriptor_ < 0; ++attempt) {
      file_ = target_.parent_path() / fmt::format(".fmdp-{}-{}.tmp", getpid(), attempt);
      descriptor_ = open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor_ < 0 && errno != EEXIST) fail_on_file("write", shown_);
    }
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    close(descriptor_);
    if (!committed_) unlink(file_.c_str());
  }

  const fs::path& file() const { return file_; }

  void commit() {
    struct stat old {};
    if (stat(target_.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777U);
    if (fsync(descriptor_) != 0 && errno != EINVAL) fail_on_file("write", shown_);
    if (rename(file_.c_str(), target_.c_str()) != 0) fail_on_file("write", shown_);
    committed_ = true;
  }

 private:
  std::string shown_;
  fs::path target_;
  fs::path file_;
  int descriptor_ = -1;
  bool committed_ = false;
};

void check_target(const std::string& path) {
  std::error_code ignored;
  if (path.empty()) fail_on_file("write", path, ENOENT);
  if (fs::is_directory(path, ignored)) fail_on_file("write", path, EISDIR);
  if (access(path.c_str(), W_OK) != 0 && errno != ENOENT) fail_on_file("write", path);
}

}  // namespace

std::string read_file(const std::string& path, const ir::Budget& budget) {
  errno = 0;
  std::ifstream in(path, std::ios::binary);
  if (!in) fail_on_file("read", path);
  std::error_code unknown;
  const std::uintmax_t size = fs::file_size(path, unknown);
  std::size_t room = (unknown ? 0 : size) + 4096;
  std::string text;
  for (; in; room *= 2) {
    budget.check("reading " + path);
    budget.require_memory(static_cast<double>(room), "reading " + path);
    const std::size_t used = text.size();
    text.resize(room);
    in.read(text.data() + used, static_cast<std::streamsize>(room - used));
    text.resize(used + in.gcount());
  }
  if (in.bad()) fail_on_file("read", path);
  return text;
}

void check_writable(const std::string& path, const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    std::error_code ignored;
    if (is_stream(path) || !fs::equivalent(path, input, ignored)) continue;
    throw Error(Fault::usage, "output-is-input", "the output would replace this input; name another file",
                Location{input});
  }
  check_target(path);
  if (!is_stream(path)) const Draft probe(path);
}

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write) {
  check_target(path);
  if (is_stream(path)) return write_stream(path, std::ios::app, path, write);
  Draft draft(path);
  write_stream(draft.file(), std::ios::trunc, path, write);
  draft.commit();
}

}  // namespace fmdp::app
