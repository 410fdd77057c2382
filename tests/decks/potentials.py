"""Every potential file that comes with LAMMPS, and a bulk crystal at zero stress for each.

A row of a table is: file, structure, the elements of the atom types, constants. The constants are
a, then c if the crystal is hexagonal, then its internal parameters as fractions of the cell.
"""

import re
from itertools import product

from crystals import INTERLAYER_CUTOFF, Potential

PLAIN = "pair_style {style}\npair_coeff * * {file} {elements}"


def table(style, rows, template=PLAIN, **options):
    """A row starts with a file, or with file:label where a file is used twice."""
    for row in rows.strip().splitlines():
        name, structure, elements, *numbers = row.split()
        file, elements = name.partition(":")[0], elements.split(",")
        stem = file.rpartition(".")[0]
        lines = template.format(style=style, file=file, stem=stem, elements=" ".join(elements))
        files = tuple(dict.fromkeys([file, *re.findall(r"(?<= )[A-Za-z][\w-]*\.\S+", lines)]))
        files += ("lib.comb3",) * (style == "comb3")
        constants = tuple(map(float, numbers))
        name = name.replace(":", "-")
        yield Potential(name, style, files, lines, structure, constants, len(elements), **options)


def meam(library, elements="{elements}", file="{file}"):
    return f"pair_style {{style}}\npair_coeff * * {library} {elements} {file} {{elements}}"


def with_zbl(style, coefficients, *numbers, outer=4.8):
    lines = [f"pair_style hybrid/overlay zbl 4 {outer} {style}"]
    for (i, first), (j, second) in product(enumerate(numbers, 1), repeat=2):
        lines += [f"pair_coeff {i} {j} zbl {first} {second}"] * (i <= j)
    return "\n".join([*lines, f"pair_coeff * * {{style}} {coefficients}"])


def snap_zbl(*numbers, **options):
    return with_zbl("snap", SNAP_FILES, *numbers, **options)


def mliap_zbl(model, *numbers, descriptor="{file}.descriptor", **options):
    style = f"mliap model {model} {{file}}.model descriptor sna {descriptor}"
    return with_zbl(style, "{elements}", *numbers, **options)


def mliap(model, descriptor):
    style = f"mliap model {model} {{file}} descriptor {descriptor}"
    return f"pair_style {style}\npair_coeff * * {{elements}}"


def overlay(styles, *coefficients, fix=None):
    lines = [f"pair_style hybrid/overlay {styles}", *(f"pair_coeff {c}" for c in coefficients)]
    return "\n".join(lines + [f"fix charges all {fix}"] * bool(fix))


def layered(style, rows, inner, *coefficients, settings=INTERLAYER_CUTOFF, pair="* *", **options):
    outer = f"{pair} {style} {{file}} {{elements}}"
    template = overlay(f"{inner} {style} {settings}".strip(), *coefficients, outer)
    template += "\nneigh_modify one 5000"
    return table(style, rows, template, atom_style="full", **options)


def on_rebo(style, rows, **options):
    return layered(style, rows, "rebo", "* * rebo CH.rebo {elements}", **options)


def reaxff(rows, settings=""):
    style = f"pair_style reaxff NULL safezone 3 mincap 200 {settings}".strip()
    fix = "fix charges all qeq/reaxff 1 0 10 1e-12 reaxff maxiter 1000"
    template = f"{style}\npair_coeff * * {{file}} {{elements}}\n{fix}"
    return table("reaxff", rows, template, units="real", atom_style="charge")


SNAP_FILES = "{stem}.snapcoeff {stem}.snapparam {elements}"
SNAP = f"pair_style snap\npair_coeff * * {SNAP_FILES}"
SNAP_W_HE = overlay(
    "zbl 4 4.8 snap table spline 10000 table spline 10000",
    "1 1 zbl 74 74",
    "* * snap W_2940_2017_2.snapcoeff W_2940_2017_2.snapparam W NULL",
    "2 2 table 1 He_He_JW2013.table HeHe",
    "1 2 table 2 W_He_JW2013.table WHe",
)
STREITZ = overlay(
    "coul/streitz 12.0 wolf 0.31 eam/alloy",
    "* * coul/streitz {file} {elements}",
    "* * eam/alloy AlO.eam.alloy {elements}",
    fix="qeq/slater 1 12.0 1e-12 1000 coul/streitz alpha 0.31",
)
CTIP = overlay(
    "eam/fs coul/ctip 0.3 12.0",
    "* * eam/fs NiO.eam.fs {elements}",
    "* * coul/ctip {file} {elements}",
    fix="qeq/ctip 1 12.0 1e-12 1000 coul/ctip cdamp 0.3 maxrepeat 10",
)
SW_LAYERS = (
    "sw/mod sw/mod",
    "* * sw/mod 1 tmd.sw.mod Mo S S NULL NULL NULL",
    "* * sw/mod 2 tmd.sw.mod NULL NULL NULL Mo S S",
)
BN_LAYERS = (
    "tersoff coul/shield 16.0 1",
    "* * tersoff BNC.tersoff B N",
    "1 1 coul/shield 0.70",
    "1 2 coul/shield 0.695",
    "2 2 coul/shield 0.69",
)

# fmt: off
# ruff: noqa: E501
POTENTIALS = (
    *table("eam", """
        Ag_u3.eam fcc Ag 4.08999992359
        Al_jnp.eam fcc Al 3.98755850722
        Au_u3.eam fcc Au 4.08000001831
        Cu_smf7.eam fcc Cu 3.61499990788
        Cu_u3.eam fcc Cu 3.61499997576
        Cu_u6.eam fcc Cu 3.6149999754
        Ni_smf7.eam fcc Ni 3.51999995567
        Ni_u3.eam fcc Ni 3.51999992179
        Pd_u3.eam fcc Pd 3.88999998695
        Pt_u3.eam fcc Pt 3.92000004671""", "pair_style eam\npair_coeff * * {file}"),
    *table("eam/alloy", """
        AlCu.eam.alloy fcc Al 4.04976352616
        Al_zhou.eam.alloy fcc Al 4.08165490078
        CoAl.eam.alloy B2 Co,Al 2.86634700862
        CuNi.eam.alloy fcc Ni 3.52000033353
        CuTa.eam.alloy fcc Cu 3.61493899523
        Cu_mishin1.eam.alloy fcc Cu 3.61492506589
        Cu_zhou.eam.alloy fcc Cu 3.6148132469
        NiAlH_jea.eam.alloy fcc Ni 3.52000035011
        W_zhou.eam.alloy bcc W 3.16484945544"""),
    *table("eam/fs", """
        AlFe_mm.eam.fs fcc Al 4.03330180405
        Al_mm.eam.fs fcc Al 4.04525979342
        CuZr_mm.eam.fs B2 Cu,Zr 3.23692895553
        CuZr_mm.eam.fs:Cu fcc Cu 3.63908512318
        FeP_mm.eam.fs bcc Fe 2.855312749
        Fe_mm.eam.fs bcc Fe 2.85532486079
        Mg_mm.eam.fs hcp Mg 3.18421401246 5.18442327544
        NiAlH_jea.eam.fs B2 Ni,Al 2.86298936364
        VFe_mm.eam.fs bcc V 3.02986945049
        Zr_mm.eam.fs hcp Zr 3.23405547863 5.16764740786"""),
    *table("eam/cd", "FeCr.cdeam bcc Fe,Cr 2.85532366559"),
    *table("eam/he", "PdHHe.eam.he fcc Pd 3.88474820387"),
    *table("adp", """
        AlCu.adp fcc Al 4.04999459326
        Ni.adp fcc Ni 3.5199999425"""),
    *table("meam", "library.meam bcc Mo 3.14999999935", meam("{file}", file="NULL")),
    *table("meam", "library.meam:Cu fcc Cu 3.61999999285", meam("{file}", file="NULL")),
    *table("meam", "library_2nn.meam fcc Ni 3.52139176217", meam("{file}", file="NULL")),
    *table("meam", """
        Bi.meam A7 Bi 4.59096790309 11.5978041218 0.237694644765
        Cu.meam fcc Cu 3.61999999285
        Ni.meam fcc Ni4 3.51999999129
        SiC.meam zincblende Si,C 4.35968734929
        WL.meam bcc WL 3.16387947489""", meam("library.meam")),
    *table("meam", "AlSiMgCuFe.meam fcc AlS 4.04999918095",
           meam("library.meam", "AlS SiS MgS CuS FeS")),
    *table("meam", "MoCoNiVFeAlCr_2nn.meam bcc Mo 3.14655896681",
           meam("library_2nn.meam", "Mo Co Ni V Fe Al Cr")),
    *table("meam/ms", "HGa.msmeam fcc Ga4 4.24699999737", meam("library.msmeam", "H Ga4")),
    *table("meam/spline", """
        Si_1.meam.spline diamond Si 5.43054567231
        Si_2.meam.spline diamond Si 5.43114122159
        Ti.meam.spline hcp Ti 2.93049372102 4.67828610369
        TiO.meam.spline hcp Ti,O 2.93049372088 4.67828610352"""),
    *table("meam/sw/spline", """
        Si.b.meam.sw.spline diamond Si 5.43094508651
        Ti.meam.sw.spline hcp Ti 2.93049372102 4.67828610369"""),
    *table("sw", """
        CdTe.sw zincblende Cd,Te 6.5064200692
        CdTeZnSeHgS0.sw zincblende Cd,Te 6.47800123964
        GaN.sw wurtzite Ga,N 3.1905970976 5.21022324262 0.375
        Si.sw diamond Si 5.43094977841"""),
    *table("tersoff", """
        BNC.tersoff zincblende B,N 3.49384028894
        GaN.tersoff wurtzite Ga,N 3.18092459973 5.19442811974 0.375
        Ge.tersoff diamond Ge 5.55283700277
        Si.tersoff diamond Si 5.43123074845
        SiC.tersoff zincblende Si,C 4.3211698915
        SiCGe.tersoff diamond Si(D) 5.43200520397
        SiC_1989.tersoff zincblende Si,C 4.32106010211
        SiC_1990.tersoff zincblende Si,C 4.30713309149
        SiC_1994.tersoff zincblende Si,C 4.2795931037
        SiC_Erhart-Albe.tersoff zincblende Si,C 4.35932798419
        SiO.tersoff quartz Si,O 5.0820051588 5.52774673263 0.47596039324 0.418659690991 0.257409059015 0.128386400256"""),
    *table("tersoff/mod", "Si.tersoff.mod diamond Si 5.42900004101"),
    *table("tersoff/mod/c", "Si.tersoff.modc diamond Si 5.43356013717"),
    *table("tersoff/zbl", "SiC.tersoff.zbl zincblende Si,C 4.27960190382"),
    *table("edip", "Si.edip diamond Si 5.43049776566"),
    *table("edip/multi", "SiC.edip zincblende Si,C 4.36239319707"),
    *table("gw", "SiC.gw zincblende Si,C 4.36000233622"),
    *table("gw/zbl", "SiC.gw.zbl zincblende Si,C 4.36002089037"),
    *table("extep", "BN.extep zincblende B,N 3.55746812744"),
    *layered("ilp/graphene/hbn", "BNCH.ILP:extep h-BN B,N 2.50240990555 6.45437684927",
             "extep", "* * extep BN.extep B N"),
    *table("vashishta", """
        InP.vashishta zincblende In,P 5.86842096628
        SiC.vashishta zincblende Si,C 4.35817402154
        SiO.1990.vashishta quartz Si,O 4.82908522828 5.30865798051 0.459138155819 0.41330186764 0.283426582305 0.109325081415
        SiO.1994.vashishta quartz Si,O 5.04605683849 5.36517359417 0.47614202991 0.423210459776 0.257642716085 0.128760677012
        SiO.1997.vashishta quartz Si,O 4.95888871008 5.31717784947 0.472849076967 0.419667700537 0.264141010837 0.122499714034"""),
    *table("polymorphic", """
        CuTa_eam.poly fcc Cu,Ta 3.61496000083
        FeCH_BOP_I.poly bcc Fe,C,H 2.88867298815
        FeCH_BOP_II.poly bcc Fe,C,H 2.88867298815
        GaN_sw.poly wurtzite Ga,N 3.19059725837 5.21022350516 0.375
        GaN_tersoff.poly wurtzite Ga,N 3.18090640569 5.194398409 0.375
        TlBr_msw.poly B2 Tl,Br 3.9850471056"""),
    *table("bop", """
        AlCu.bop.table fcc Al 4.04949328918
        AlCuH.bop.table fcc Al 4.04949328918
        CCu_v2.bop.table diamond C 3.44976851559
        CdTe.bop.table zincblende Cd,Te 6.82887016358
        CdTeSe.bop.table zincblende Cd,Te 6.48487891985
        CdTeZn.bop.table zincblende Cd,Te 6.48487891985
        CdZnTe_v1.bop.table zincblende Cd,Te 6.82883940222
        CdZnTe_v2.bop.table zincblende Cd,Te 6.48487891985
        CuH.bop.table fcc Cu 3.61530611267
        GaAs.bop.table zincblende Ga,As 5.66406411598""", f"{PLAIN}\ncomm_modify cutoff 14.71"),
    *table("eim", "ffield.eim rocksalt Na,Cl 5.63095038318",
           "pair_style eim\npair_coeff * * {elements} {file} {elements}"),
    *table("rebo", "CH.rebo diamond C 3.56571570992"),
    *table("airebo", "CH.airebo diamond C 3.55671734551", PLAIN.replace("{style}", "{style} 3.0")),
    *table("airebo/morse", "CH.airebo-m diamond C 3.5595495239",
           PLAIN.replace("{style}", "{style} 3.0")),
    *table("lcbop", "C.lcbop diamond C 3.56523148016"),
    *table("uf3", "Nb.uf3 bcc Nb 3.3414780305", PLAIN.replace("{style}", "{style} 3")),
    *table("snap", """
        C_SNAP_2021.10.15.quadratic.snapcoeff diamond C 3.57277885232
        Cu_Zuo_JPCA2020.snap fcc Cu 3.63376164815
        Cu_Zuo_JPCA2020.quadratic.snap fcc Cu 3.63552176984
        Ge_Zuo_JPCA2020.snap diamond Ge 5.77325301738
        Ge_Zuo_JPCA2020.quadratic.snap diamond Ge 5.77504378758
        Li_Zuo_JPCA2020.snap bcc Li 3.50618647533
        Li_Zuo_JPCA2020.quadratic.snap bcc Li 3.46900916621
        Mo_Chen_PRM2017.snap bcc Mo 3.15998820343
        Mo_Zuo_JPCA2020.snap bcc Mo 3.16925847998
        Mo_Zuo_JPCA2020.quadratic.snap bcc Mo 3.17012166476
        Ni_Zuo_JPCA2020.snap fcc Ni 3.52152175194
        Ni_Zuo_JPCA2020.quadratic.snap fcc Ni 3.5208390696
        Si_Zuo_JPCA2020.snap diamond Si 5.4740513017
        Si_Zuo_JPCA2020.quadratic.snap diamond Si 5.4643527604""", SNAP),
    *table("snap", "InP_JCPA2020.snap zincblende In,P 5.82927964838", snap_zbl(49, 15, outer=4.2)),
    *table("snap", "Ta06A.snap bcc Ta 3.31626377108", snap_zbl(73)),
    *table("snap", "WBe_Wood_PRB2019.snap bcc W,Be 3.18009070462", snap_zbl(74, 4)),
    *table("snap", "W_2940_2017_2.snap bcc W 3.18045964647", snap_zbl(74)),
    *table("snap", "W_2940_2017_2_He_JW2013.snap bcc W,He 3.18045964647", SNAP_W_HE),
    *table("mliap", "InP_JCPA2020.mliap zincblende In,P 5.82927964838",
           mliap_zbl("linear", 49, 15, outer=4.2)),
    *table("mliap", "Ta06A.mliap bcc Ta 3.31626377108", mliap_zbl("linear", 73)),
    *table("mliap", "Ta06A.nn.mliap bcc Ta 3.31626377108",
           mliap_zbl("nn", 73, descriptor="Ta06A.mliap.descriptor")),
    *table("mliap", "W.quadratic.mliap bcc W 3.40559115786", mliap_zbl("quadratic", 74)),
    *table("mliap", "WBe_Wood_PRB2019.mliap bcc W,Be 3.18009070462", mliap_zbl("linear", 74, 4)),
    *table("mliap", "Cu.nn.mliap.model fcc Cu 3.61573315685",
           mliap("nn", "sna Cu.snap.mliap.descriptor")),
    *table("mliap", "Ni_Mo.mliap.model fcc Ni,Mo 3.47737477192",
           mliap("linear", "so3 {stem}.descriptor")),
    *table("mliap", "Si.nn.mliap.model diamond Si 5.35151665132",
           mliap("nn", "so3 {stem}.descriptor")),
    *table("pod", "Ta_coeff.pod bcc Ta 3.30010620043",
           PLAIN.replace("{file}", "Ta_param.pod {file}")),
    # These have neither energy nor stress, so the constants are the measured ones.
    *table("agni", """
        Al_Batra_2019.agni fcc Al 4.05
        Al_jpc.agni fcc Al 4.05
        Al_prb.agni fcc Al 4.05
        Cu_Huan_2019_fp1.agni fcc Cu 3.615
        Cu_Huan_2019_fp2.agni fcc Cu 3.615
        Pt_Chapman_2020.agni fcc Pt 3.92"""),
    *table("rebomos", "MoS.rebomos 2H-MoS2 Mo,S,S,Mo,S,S 3.16640106985 12.1729584522 0.133140788877"),
    *on_rebo("ilp/graphene/hbn", """
        BNCH.ILP graphite C 2.45853047729 6.65705784524
        BNCH-old.ILP graphite C 2.45842834741 6.70135661568
        BNC_MBD_bulk.ILP graphite C 2.4584647782 6.73175721298"""),
    *layered("ilp/graphene/hbn", "BNC_TS_bulk.ILP h-BN B,N 2.49420097591 6.43099479093", *BN_LAYERS,
             charges=(0.42, -0.42)),
    *layered("ilp/tmd", """
        MoS2.ILP 2H-MoS2 Mo,S,S,Mo,S,S 3.11281162132 12.5721631674 0.124616788865
        TMD.ILP 2H-MoS2 Mo,S,S,Mo,S,S 3.11281161904 12.5721605012 0.124616816215""", *SW_LAYERS),
    *on_rebo("kolmogorov/crespi/full", """
        CC.KC-full graphite C 2.45816410446 6.6752953658
        CH.KC graphite C 2.45844294087 6.67594579887""", settings="16.0 0"),
    *on_rebo("kolmogorov/crespi/full", "CH_taper.KC graphite C 2.45859137223 6.71864246499",
             settings="16.0 1"),
    *on_rebo("kolmogorov/crespi/z", "CC.KC graphite-2 C,C 2.45833728815 6.73654588873", pair="1 2"),
    *on_rebo("lebedeva/z", "CC.Lebedeva graphite-2 C,C 2.45893612976 6.74087755121", pair="1 2"),
    *on_rebo("drip", "C.drip graphite C 2.45893558374 6.83231192459", settings=""),
    *table("comb", "ffield.comb diamond Si 5.43197895604", atom_style="charge"),
    *table("comb3", "ffield.comb3 fcc Cu 3.60979511825",
           PLAIN.replace("{style}", "{style} polar_off"), atom_style="charge"),
    *table("coul/ctip", "NiO.ctip rocksalt Ni,O 4.27289188243", CTIP, atom_style="charge"),
    *table("coul/streitz", "AlO.streitz corundum Al,O 4.73707492376 12.9823028225 0.35502550197 0.30278158407",
           STREITZ, atom_style="charge"),
    *reaxff("""
        ffield.reax.AuO fcc Au 4.16528469605
        ffield.reax.Fe_O_C_H bcc Fe 2.83671315913
        ffield.reax.V_O_C_H bcc V 2.97610983765
        ffield.reax.ZnOH wurtzite Zn,O 3.28006939474 5.31305011578 0.376505394365
        ffield.reax.FC diamond C 3.61962373569
        ffield.reax.budzien diamond C 3.62057283334
        ffield.reax.cho diamond C 3.626
        ffield.reax.mattsson diamond C 3.73173727903
        ffield.reax.rdx diamond C 3.63133817838"""),
    *reaxff("ffield.reax.lg diamond C 3.63124598698", "lgvdw yes"),
)

NOT_IN_THIS_LAMMPS = {
    "Cu-PBE-core-rep.ace": "pace",
    "SiGeH.sw.quip": "quip",
    "Ta06A.pytorch.mliap": "mliap model mliappy",
    **{f"{name}.rann": "rann" for name in ("MgAl", "Ti", "TiZr_2", "Zn", "Zr")},
    **{f"ffield.smtbq.{name}": "smtbq" for name in ("Al", "Al2O3", "TiO2")},
    **{f"{name}.mgpt.{part}": "mgpt"
       for name in ("Mo5.2", "Ta4", "Ta6.8x", "V6.1") for part in ("parmin", "potin")},
}

NO_BULK_CRYSTAL = {
    "documentation": ("README*", "*.README"),
    "proteins and nucleic acids": ("*.cmap", "*.cgdna"),
    "molecules": ("acks2_ff.water", "ffield.reax.AB", "ffield.ci-reax.CH", "ci-reaxFF_ZBL.dat"),
    "interfaces of a layer with water or gold": ("*.aip.water.2dm", "CHAu.ILP"),
    "coarse-grained nanotubes": ("*.mesocnt",),
    "three-body terms without their pair terms": ("*.nb3b.*",),
}
# fmt: on
