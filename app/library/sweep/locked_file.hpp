// A file that grows by lines, and that only one sweep may have open. Failures are Fault::io.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fmdp::app::sweep {

class LockedFile {
 public:
  // Makes the file if there is none.
  explicit LockedFile(std::string path);
  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile();

  const std::string& path() const { return path_; }
  // A device or a pipe can only be appended to.
  bool is_stream() const { return is_stream_; }
  // Whether another program has saved, moved or deleted it since we last wrote.
  bool was_disturbed() const;

  // Of the file that has the path now.
  std::string read();
  void append(std::string_view text);
  void replace(const std::string& text);  // Whole or not at all.

 private:
  void open_and_lock();
  bool has_its_path() const;
  [[noreturn]] void fail(int number) const;

  std::string path_;
  int descriptor_ = -1;
  bool is_stream_ = false;
  std::int64_t size_ = 0;
};

}  // namespace fmdp::app::sweep
