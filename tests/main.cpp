#define BOOST_TEST_MODULE rapid
#include <boost/test/unit_test.hpp>
