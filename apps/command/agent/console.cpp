#include "command/agent/console.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <syslog.h>
#include <unistd.h>

#include <mutex>

#include <spdlog/fmt/chrono.h>
#include <spdlog/sinks/base_sink.h>

#include "http/inert_text.hpp"

namespace rapid::command {
namespace {

constexpr std::size_t max_waiting_event_bytes = std::size_t{16} << 20U;
constexpr std::size_t max_waiting_log_bytes = std::size_t{1} << 20U;

/// The C library's `syslog` blocks while the daemon is stuck.
void send_to_syslog(int facility, const log_line& line) {
  constexpr std::array priorities{LOG_DEBUG, LOG_NOTICE, LOG_WARNING, LOG_ERR};
  auto text = fmt::format("<{}>serf[{}]: agent: {}", facility | priorities.at(line.level), getpid(),
                          inert(line.text));
  const sockaddr_un daemon{AF_UNIX, "/dev/log"};
  auto out = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  sendto(out, text.data(), text.size(), 0, reinterpret_cast<const sockaddr*>(&daemon),
         sizeof daemon);
  close(out);
}

} // namespace

std::string as_serf_logs_it(const log_line& line) {
  constexpr std::array levels{"DEBUG", "INFO", "WARN", "ERR"};
  return fmt::format("{:%Y/%m/%d %H:%M:%S} [{}] {}: {}",
                     fmt::localtime(std::chrono::system_clock::to_time_t(line.at)),
                     levels.at(line.level), line.text.starts_with("EventMember") ? "serf" : "agent",
                     inert(line.text));
}

class console::sink final : public spdlog::sinks::base_sink<std::mutex> {
public:
  sink(line_writer lines, const std::string& least, const serf_manners& serf)
      : lines_(std::move(lines)), least_(spdlog::level::from_str(least)), is_serf_(serf.is_on),
        facility_(serf.syslog_facility) {}

  void tap(std::function<void(log_line)> take) {
    const std::lock_guard lock{mutex_};
    tap_ = std::move(take);
  }

private:
  void sink_it_(const spdlog::details::log_msg& entry) override {
    const log_line line{entry.time,
                        std::min<std::size_t>(entry.level - spdlog::level::debug, 3),
                        {entry.payload.data(), entry.payload.size()}};
    if (tap_)
      tap_(line);
    if (entry.level < least_)
      return;
    if (facility_)
      send_to_syslog(*facility_, line);
    spdlog::memory_buf_t text;
    formatter_->format(entry, text);
    lines_.write((is_serf_ ? "    " + as_serf_logs_it(line) : inert({text.data(), text.size() - 1}))
                 + '\n');
  }

  void flush_() override {}

  line_writer lines_;
  spdlog::level::level_enum least_;
  bool is_serf_;
  std::optional<int> facility_;
  std::function<void(log_line)> tap_;
};

console::console(const std::string& log_level, const serf_manners& serf)
    : events_(STDOUT_FILENO, max_waiting_event_bytes), logs_(STDERR_FILENO, max_waiting_log_bytes),
      sink_(std::make_shared<sink>(serf.is_on ? events_ : logs_, log_level, serf)),
      logger_(std::make_shared<spdlog::logger>("rapid", sink_)) {
  logger_->set_level(spdlog::level::debug);
}

console::~console() {
  for (auto* lines : {&events_, &logs_})
    lines->flush(std::chrono::milliseconds{500});
}

void console::tap(std::function<void(log_line)> take) {
  sink_->tap(std::move(take));
}

void console::print(std::string line) {
  if (events_.write(std::move(line)) > 0)
    logger_->warn("standard output is not being read, so its oldest waiting event was dropped");
}

} // namespace rapid::command
