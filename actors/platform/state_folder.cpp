#include "actors/platform/state_folder.hpp"

#include <condition_variable>
#include <fcntl.h>
#include <filesystem>
#include <map>
#include <sys/file.h>
#include <sys/stat.h>
#include <thread>
#include <unistd.h>
#include <utility>

namespace rapid::detail {

namespace {

constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;
constexpr std::chrono::seconds patience_with_disk{2};

[[noreturn]] void fail(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class open_file {
public:
  open_file(const std::string& path, int flags)
      : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0600)) {
    if (descriptor_ < 0)
      fail("cannot open " + path);
  }

  open_file(const open_file&) = delete;
  open_file& operator=(const open_file&) = delete;
  ~open_file() { close(descriptor_); }

  int operator*() const noexcept { return descriptor_; }

private:
  int descriptor_;
};

class state_folder final : public storage, public std::enable_shared_from_this<state_folder> {
public:
  explicit state_folder(std::string path)
      : path_(std::move(path)), lock_(std::in_place, path_of("lock"), O_RDWR | O_CREAT) {
    if (flock(**lock_, LOCK_EX | LOCK_NB) == 0)
      return;
    if (errno != EWOULDBLOCK)
      fail("cannot lock " + path_);
    throw std::runtime_error("another member uses the state folder " + path_
                             + "; give each its own");
  }

  std::string path_of(const std::string& name) const override { return path_ + "/" + name; }

  std::optional<std::string> load(const std::string& name) override {
    if (access(path_of(name).c_str(), F_OK) != 0 && errno == ENOENT)
      return std::nullopt;
    const open_file file{path_of(name), O_RDONLY | O_NONBLOCK};
    std::string bytes;
    for (std::array<char, 4096> part{}; bytes.size() < max_file_bytes;) {
      auto got = TEMP_FAILURE_RETRY(read(*file, part.data(), part.size()));
      if (got < 0)
        fail("cannot read " + path_of(name));
      if (got == 0)
        break;
      bytes.append(part.data(), static_cast<std::size_t>(got));
    }
    return bytes;
  }

  void set_aside(const std::string& name) override {
    std::error_code ignored; // At worst, the next save replaces it.
    std::filesystem::rename(path_of(name), path_of(name + ".damaged"), ignored);
  }

  /// A thread runs only while there is something to write, and nobody waits for it for long.
  void save(const std::string& name, std::string bytes, save_handler handler) override {
    const std::lock_guard guard{mutex_};
    if (closed_)
      return;
    waiting_[name] = {std::move(bytes), std::move(handler)};
    if (writing_)
      return;
    try {
      std::thread{[self = shared_from_this()] { self->write_waiting(); }}.detach();
      writing_ = true;
    } catch (const std::system_error& problem) {
      waiting_.extract(name).mapped().second(problem.what());
    }
  }

  std::string save_now(const std::string& name, std::string_view bytes) override {
    std::unique_lock guard{mutex_};
    if (closed_)
      return path_ + " is closed";
    ++blocked_writers_;
    guard.unlock();
    auto error = replace(name, bytes);
    guard.lock();
    --blocked_writers_;
    idle_.notify_all();
    return error;
  }

  void close() override {
    std::unique_lock guard{mutex_};
    auto is_idle = [this] { return !writing_ && blocked_writers_ == 0; };
    idle_.wait_for(guard, patience_with_disk, is_idle);
    closed_ = true;
    current_ = nullptr;
    waiting_.clear();
    if (is_idle())
      lock_.reset();
  }

private:
  void write_waiting() {
    std::unique_lock guard{mutex_};
    while (!waiting_.empty()) {
      auto job = waiting_.extract(waiting_.begin());
      current_ = std::exchange(job.mapped().second, nullptr);
      guard.unlock();
      auto error = replace(job.key(), job.mapped().first);
      guard.lock();
      if (current_)
        std::exchange(current_, nullptr)(error);
    }
    writing_ = false;
    idle_.notify_all();
  }

  std::string replace(const std::string& name, std::string_view bytes) const {
    return replace_file(path_of(name), bytes, 0600);
  }

  std::string path_;
  std::optional<open_file> lock_;
  std::mutex mutex_;
  std::condition_variable idle_;
  std::map<std::string, std::pair<std::string, save_handler>> waiting_;
  save_handler current_;
  int blocked_writers_ = 0;
  bool writing_ = false;
  bool closed_ = false;
};

} // namespace

std::string replace_file(const std::string& path, std::string_view bytes, unsigned mode) {
  auto draft = path + ".new";
  auto folder = std::filesystem::path{path}.parent_path() / ".";
  try {
    unlink(draft.c_str()); // One that was left behind may have another owner.
    const open_file file{draft, O_WRONLY | O_CREAT | O_EXCL};
    while (!bytes.empty()) {
      auto written = TEMP_FAILURE_RETRY(write(*file, bytes.data(), bytes.size()));
      if (written < 0)
        fail("cannot write " + path);
      bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    fchmod(*file, mode); // Some file systems have no modes.
    if (fsync(*file) != 0 || rename(draft.c_str(), path.c_str()) != 0
        || fsync(*open_file{folder, O_RDONLY | O_DIRECTORY}) != 0)
      fail("cannot write " + path);
    return {};
  } catch (const std::system_error& problem) {
    unlink(draft.c_str());
    return problem.what();
  }
}

std::shared_ptr<storage> open_state_folder(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::create_directories(path, error))
    fs::permissions(path, fs::perms::owner_all, error);
  if (error)
    throw std::runtime_error("cannot make the state folder " + path + ": " + error.message());
  return std::make_shared<state_folder>(path);
}

} // namespace rapid::detail
