#pragma once

// All of Rapid's membership API.

#include "rapid/actor_group.hpp"
#include "rapid/address.hpp"
#include "rapid/diagnostics.hpp"
#include "rapid/error.hpp"
#include "rapid/ids.hpp"
#include "rapid/join.hpp"
#include "rapid/keys.hpp"
#include "rapid/member.hpp"
#include "rapid/membership.hpp"
#include "rapid/monitor.hpp"
#include "rapid/options.hpp"
#include "rapid/status.hpp"
#include "rapid/verdict_policy.hpp"
#include "rapid/view.hpp"
