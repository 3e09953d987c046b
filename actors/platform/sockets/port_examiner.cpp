#include "actors/platform/sockets/port_examiner.hpp"

#include <boost/asio/read.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/endian/conversion.hpp>

#include "actors/platform/sockets/outgoing_socket.hpp"

namespace rapid::detail {

namespace {

class port_examiner : public std::enable_shared_from_this<port_examiner> {
public:
  using error_code = boost::system::error_code;
  using finding = examination::finding;

  port_examiner(asio::io_context& io, const address& to, const std::string& bytes,
                transport::examine_handler done)
      : socket_(io), deadline_(io), to_(to), frame_(std::string(4, '\0') + bytes),
        done_(std::move(done)) {
    boost::endian::store_big_u32(reinterpret_cast<unsigned char*>(frame_.data()),
                                 static_cast<std::uint32_t>(bytes.size()));
  }

  void start(const address& bind) {
    if (!open_outgoing(socket_, bind, to_))
      return done_({to_, finding::no_route, std::strerror(errno)});
    deadline_.expires_after(examination::patience);
    deadline_.async_wait(
        [self = shared_from_this()](error_code error) { self->socket_.close(error); });
    socket_.async_connect(
        endpoint_of<asio::ip::tcp::endpoint>(to_),
        [self = shared_from_this()](error_code error) { self->write_query(error); });
  }

private:
  void write_query(error_code error) {
    if (error)
      return finish(error == asio::error::connection_refused  ? finding::closed
                    : error == asio::error::operation_aborted ? finding::no_answer
                                                              : finding::no_route,
                    error.message());
    asio::async_write(socket_, asio::buffer(frame_), [self = shared_from_this()](auto...) {});
    asio::async_read(socket_, asio::buffer(&receipt_, 1),
                     [this, self = shared_from_this()](auto...) {
                       finish(receipt_ == stream_receipt::heard           ? finding::heard
                              : receipt_ == stream_receipt::other_cluster ? finding::other_cluster
                                                                          : finding::ignored);
                     });
  }

  void finish(finding what, std::string detail = {}) {
    deadline_.cancel();
    done_({to_, what, std::move(detail)});
  }

  asio::ip::tcp::socket socket_;
  asio::steady_timer deadline_;
  address to_;
  std::string frame_;
  stream_receipt receipt_ = stream_receipt::none;
  transport::examine_handler done_;
};

} // namespace

void examine_port(asio::io_context& io, const address& bind, const address& to,
                  const payload& bytes, transport::examine_handler done) {
  std::make_shared<port_examiner>(io, to, *bytes, std::move(done))->start(bind);
}

} // namespace rapid::detail
