// Puts Verilated models behind <segsim/cosim.h>. segsim_add_cosim() writes segsim_designs.h, whose
// SEGSIM_DESIGNS lists each model's class and part.
#include <segsim/cosim.h>

#include <segsim_designs.h>

#include <vector>

namespace {

VerilatedContext &context() {
    static VerilatedContext shared;
    return shared;
}

template <class Model> void connect(Model &model, segsim_design_ports &ports) {
    ports.power_i = &model.power_i;
    ports.scl_i = &model.scl_i;
    ports.sda_i = &model.sda_i;
    ports.osc_clk_i = &model.osc_clk_i;
    ports.clk_i = &model.clk_i;
    ports.sync_ni = &model.sync_ni;
    ports.sa0_i = &model.sa0_i;
    ports.subaddress_i = &model.subaddress_i;
    ports.osc_external_i = &model.osc_external_i;
    ports.test2_i = &model.test2_i;
    ports.sda_pull_o = &model.sda_pull_o;
    ports.osc_enable_o = &model.osc_enable_o;
    ports.osc_low_power_o = &model.osc_low_power_o;
    ports.clk_o = &model.clk_o;
    ports.clk_enable_o = &model.clk_enable_o;
    ports.sync_pull_o = &model.sync_pull_o;
    ports.com_o = &model.com_o;
    static_assert(sizeof model.seg_o == 4 * sizeof(uint32_t), "seg_o must be [119:0]");
    ports.seg_o = &model.seg_o[0];
#ifdef SEGSIM_BACKDOOR
    ports.preload_ram_i = &model.preload_ram_i[0];
    ports.preload_registers_i = &model.preload_registers_i;
    ports.view_ram_o = &model.view_ram_o[0];
    ports.view_registers_o = &model.view_registers_o;
#endif
}

template <class Model> segsim_design describe(const char *part) {
    segsim_design design{};
    design.part = part;
    design.open = [](segsim_design_ports *ports, uint32_t seed) -> void * {
        // To Verilator, 0 means a seed from the host.
        context().randSeed(static_cast<int>(seed % INT32_MAX + 1));
        Model *model = new Model(&context(), "design");
        connect(*model, *ports);
        return model;
    };
    design.evaluate = [](void *model) { static_cast<Model *>(model)->eval(); };
    design.close = [](void *model) {
        static_cast<Model *>(model)->final();
        delete static_cast<Model *>(model);
#if VM_COVERAGE
        context().coveragep()->clear(); // its counters were in the model
#endif
    };
#if VM_COVERAGE
    design.write_coverage = [](const char *path) { context().coveragep()->write(path); };
#endif
    return design;
}

} // namespace

int main(int argc, char **argv) {
    constexpr int random_initial_values = 2;
    context().threads(1);
    context().randReset(random_initial_values);
    context().commandArgs(argc, argv);

#define DESCRIBE(Model, part) describe<Model>(part),
    const std::vector<segsim_design> designs{SEGSIM_DESIGNS(DESCRIBE)};
    std::vector<const segsim_design *> list;
    list.reserve(designs.size() + 1);
    for (const segsim_design &design : designs) {
        list.push_back(&design);
    }
    list.push_back(nullptr);
    return segsim_cosim_main(argc, argv, list.data());
}
