// Every command, in the order of --help.
#pragma once

#include <array>
#include <memory>

#include "app/cli/command.hpp"

namespace fmdp::cli {

std::unique_ptr<Command> check_command();
std::unique_ptr<Command> solve_command();
std::unique_ptr<Command> sweep_command();
std::unique_ptr<Command> show_command();
std::unique_ptr<Command> simulate_command();
std::unique_ptr<Command> act_command();
std::unique_ptr<Command> step_command();
std::unique_ptr<Command> play_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> report_command();
std::unique_ptr<Command> lsp_command();

inline constexpr std::array command_factories{
    check_command,     //
    solve_command,     //
    sweep_command,     //
    show_command,      //
    simulate_command,  //
    act_command,       //
    step_command,      //
    play_command,      //
    export_command,    //
    report_command,    //
    lsp_command,       //
};

}  // namespace fmdp::cli
