#pragma once

#include <boost/asio/io_context.hpp>

#include "actors/platform/transport.hpp"

namespace rapid::detail {

/// Sends one packet on a connection of its own, and tells `done` how far that got. It runs on the
/// transport's thread.
void examine_port(boost::asio::io_context& io, const address& bind, const address& to,
                  const payload& bytes, transport::examine_handler done);

} // namespace rapid::detail
