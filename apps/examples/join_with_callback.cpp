// Run: join_with_callback ADDRESS [SEED...]. It leaves at the end of standard input.
#include <iostream>

#include <rapid/join.hpp>

int main(int argc, char** argv) {
  if (argc < 2) {
    std::cerr << "usage: join_with_callback ADDRESS [SEED...]\n";
    return 2;
  }
  auto session =
      rapid::join(argv[1], {argv + 2, argv + argc}, [](const rapid::view_change& change) {
        std::cout << "epoch " << change.view.epoch() << ": size " << change.view.size()
                  << std::endl;
      });
  if (!session) {
    std::cerr << rapid::describe(session.error()) << '\n';
    return 1;
  }
  while (std::cin.ignore().good()) {
  }
} // The session leaves gracefully here.
