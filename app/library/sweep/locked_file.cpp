#include "app/library/sweep/locked_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ostream>
#include <system_error>
#include <utility>

#include "app/library/io/files.hpp"
#include "fmdp/error.hpp"

namespace fmdp::app::sweep {

LockedFile::LockedFile(std::string path) : path_(std::move(path)) { open_and_lock(); }

LockedFile::~LockedFile() {
  if (descriptor_ < 0) return;
  // Closing is not enough where the program has forked, as a pool of processes does.
  flock(descriptor_, LOCK_UN);
  close(descriptor_);
}

void LockedFile::open_and_lock() {
  // Another sweep may replace the file between our opening and our locking it.
  while (descriptor_ < 0 || !has_its_path()) {
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    struct stat status {};
    if (descriptor_ < 0 || fstat(descriptor_, &status) != 0) fail(errno);
    is_stream_ = !S_ISREG(status.st_mode) || path_.starts_with("/dev/std") || path_.starts_with("/dev/fd/");
    if (is_stream_) return;
    // Some network file systems have no locks, which is no reason to refuse them.
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(std::exchange(descriptor_, -1));
      throw Error(Fault::io, "file-in-use", "another sweep is writing this file; wait, or name another file",
                  Location{path_});
    }
  }
  size_ = lseek(descriptor_, 0, SEEK_END);
}

bool LockedFile::has_its_path() const {
  struct stat ours {};
  struct stat named {};
  return fstat(descriptor_, &ours) == 0 && stat(path_.c_str(), &named) == 0 && ours.st_dev == named.st_dev &&
         ours.st_ino == named.st_ino;
}

bool LockedFile::was_disturbed() const {
  return !is_stream_ && (!has_its_path() || lseek(descriptor_, 0, SEEK_END) != size_);
}

std::string LockedFile::read() {
  if (is_stream_) return "";
  open_and_lock();
  return read_file(path_, {});
}

void LockedFile::append(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor_, text.data(), text.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail(errno);
    text.remove_prefix(written);
    size_ += written;
  }
}

void LockedFile::replace(const std::string& text) {
  write_file(path_, [&](std::ostream& out) { out << text; });
  open_and_lock();
}

void LockedFile::fail(int number) const {
  throw Error(Fault::io, "cannot-write", "cannot write this file: " + std::generic_category().message(number),
              Location{path_});
}

}  // namespace fmdp::app::sweep
