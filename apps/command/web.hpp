#pragma once

namespace rapid::web {}

namespace rapid::command {

// The command is built on the parts of the HTTP library.
using namespace web;

} // namespace rapid::command
