#include "command/agent/console.hpp"

#include <unistd.h>

#include <mutex>

#include <spdlog/sinks/base_sink.h>

#include "command/web.hpp"
#include "http/inert_text.hpp"

namespace rapid::command {
namespace {

constexpr std::size_t max_waiting_event_bytes = std::size_t{16} << 20U;
constexpr std::size_t max_waiting_log_bytes = std::size_t{1} << 20U;

class line_sink final : public spdlog::sinks::base_sink<std::mutex> {
public:
  explicit line_sink(line_writer lines) : lines_(std::move(lines)) {}

private:
  void sink_it_(const spdlog::details::log_msg& entry) override {
    spdlog::memory_buf_t text;
    formatter_->format(entry, text);
    lines_.write(inert({text.data(), text.size() - 1}) + '\n');
  }

  void flush_() override {}

  line_writer lines_;
};

} // namespace

console::console(const std::string& log_level)
    : events_(STDOUT_FILENO, max_waiting_event_bytes), logs_(STDERR_FILENO, max_waiting_log_bytes),
      logger_(std::make_shared<spdlog::logger>("rapid", std::make_shared<line_sink>(logs_))) {
  logger_->set_level(spdlog::level::from_str(log_level));
}

console::~console() {
  for (auto* lines : {&events_, &logs_})
    lines->flush(std::chrono::milliseconds{500});
}

void console::print(std::string line) {
  if (events_.write(std::move(line)) > 0)
    logger_->warn("standard output is not being read, so its oldest waiting event was dropped");
}

} // namespace rapid::command
