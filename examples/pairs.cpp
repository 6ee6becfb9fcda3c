// Prints each setting in a line, with its value if it has one.
#include <iostream>
#include <spanex.hpp>

int main() try {
    std::string_view text = "depth=3 verbose name=é";
    spanex::spanner settings(R"((?:^| )(?<key>\w+)(?:=(?<value>\w+))?(?: |$))");

    for (const spanex::mapping &m : settings.index(text)) {
        std::optional<spanex::span> value = m["value"];
        std::cout << m["key"]->in(text) << ": " << (value ? value->in(text) : "(none)") << '\n';
    }
} catch (const spanex::error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
