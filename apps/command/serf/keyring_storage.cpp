#include "command/serf/keyring_storage.hpp"

#include <future>

#include "command/json_file.hpp"
#include "messages/stored.hpp"

namespace rapid::command {
namespace {

class keyring_storage final : public detail::storage {
public:
  keyring_storage(std::string path, std::shared_ptr<storage> folder)
      : path_(std::move(path)), folder_(std::move(folder)) {}

  /// The keys have been read with the settings.
  std::optional<std::string> load(const std::string& name) override {
    return folder_ && name != "keys" ? folder_->load(name) : std::nullopt;
  }

  void set_aside(const std::string& name) override { folder_->set_aside(name); }

  void save(const std::string& name, std::string bytes, save_handler handler) override {
    if (name != "keys")
      return folder_ ? folder_->save(name, std::move(bytes), std::move(handler)) : handler({});
    const std::lock_guard lock{mutex_};
    if (is_closed_)
      return;
    writing_ = std::async(std::launch::async,
                          [this, bytes, handler, last = std::move(writing_)]() mutable {
                            last = {};
                            handler(save_now("keys", bytes));
                          });
  }

  std::string save_now(const std::string& name, std::string_view bytes) override {
    if (name != "keys")
      return folder_ ? folder_->save_now(name, bytes) : "";
    try {
      auto content = std::get<detail::stored::keys>(detail::stored::decode_keys(bytes));
      auto texts = json::array();
      for (const auto& key : content.rotated)
        texts.push_back(to_base64(key));
      write_json_file(path_, texts);
      return {};
    } catch (const std::exception& problem) {
      return problem.what();
    }
  }

  void close() override {
    const std::lock_guard lock{mutex_};
    is_closed_ = true;
    writing_ = {};
    if (folder_)
      folder_->close();
  }

  std::string path_of(const std::string& name) const override {
    return folder_ && name != "keys" ? folder_->path_of(name) : path_;
  }

private:
  std::string path_;
  std::shared_ptr<storage> folder_;
  std::mutex mutex_;
  bool is_closed_ = false;
  std::future<void> writing_; // To drop it is to wait for it, and so for all before it.
};

} // namespace

std::shared_ptr<detail::storage> with_keyring_file(const std::string& path,
                                                   std::shared_ptr<detail::storage> folder) {
  return std::make_shared<keyring_storage>(path, std::move(folder));
}

} // namespace rapid::command
