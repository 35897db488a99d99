# make verilator, make icarus, or make checker [PLUSARGS=+swap_coms]

HDL ?= $(shell pkg-config --variable=hdldir segsim)
RTL ?= $(shell pkg-config --variable=rtldir segsim)
VPI ?= $(shell pkg-config --variable=vpidir segsim)
LIB ?= $(shell pkg-config --variable=libdir segsim)/libsegsim.a
OUT ?= out

VERILATE = verilator --binary -y $(HDL) $(LIB) --Mdir $(OUT)/$@ -o simulation $(VERILATOR_FLAGS)

.PHONY: verilator icarus checker

verilator: | $(OUT)
	$(VERILATE) tb_display.sv i2c_master.sv
	$(OUT)/$@/simulation

icarus: | $(OUT)
	iverilog -g2012 -L $(VPI) -m segsim -I $(HDL) -y $(HDL) -Y .sv -o $(OUT)/display.vvp \
	  tb_display.sv i2c_master.sv
	vvp -n $(OUT)/display.vvp

checker: | $(OUT)
	$(VERILATE) --top-module tb_checker tb_checker.sv i2c_master.sv lcd_design.sv \
	  --timescale 1ns/1ps -F $(RTL)/sources.f -F $(RTL)/sim/sources.f
	$(OUT)/$@/simulation $(PLUSARGS)

$(OUT):
	mkdir -p $@
