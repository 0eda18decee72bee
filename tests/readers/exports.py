"""One made-up baseline, A-1 to B, written in each vendor's format, and a made-up LandXML line."""

VECTOR = [100.5, -200.25, 300.125]
COVARIANCE = [[4e-6, 1e-6, -2e-6], [1e-6, 9e-6, 3e-6], [-2e-6, 3e-6, 16e-6]]

TDEF = """[General]
GPSVectors=MarkToMark
DistanceUnits=meters
MissingValue=?
Separator=:

[GPS]
Vector=1:?:A-1:B:100.5:-200.25:300.125:4.0e-006:1.0e-006:-2.0e-006:9.0e-006:3.0e-006:1.6e-005:1.5:1.6:PostProcessed:?:0.01:?:\
10 03 2025:08 30 00.0:10 03 2025:10 40 00.0:E:Static or fast static:Static or fast static:Fixed:L2
"""
SKI = """@%Unit:                m
@%Coordinate type:     Cartesian
@+A-1              -3199876.3382  4132492.8166  3643503.7465
@-B                     100.5000     -200.2500      300.1250
@=  0.5  0.000016 0.000004 -0.000008 0.000036 0.000012 0.000064
@*10.03.2025 08:30:00
"""
STARNET = """.GPS WEIGHT COVARIANCE
G0 'V1
G1 A-1-B 100.5 -200.25 300.125  # a comment
G2 4e-6 9e-6 16e-6
G3 1e-6 -2e-6 3e-6
"""
STARNET_SIGMAS = """.GPS WEIGHT STDERRCORR
.GPS FACTOR 2
G1 A-1-B 100.5 -200.25 300.125
G2 0.001 0.0015 0.002
G3 0.1666667 -0.25 0.25
"""
GVX = """<?xml version="1.0"?>
<GVX VERSION="1.0">
<REFERENCE_SYSTEM><LINEAR_UNIT><NAME>meters</NAME></LINEAR_UNIT></REFERENCE_SYSTEM>
<POINT><ID>p1</ID><NAME>A-1</NAME></POINT>
<POINT><ID>p2</ID><NAME>B</NAME><POINT_TYPE>Fixed</POINT_TYPE></POINT>
<GNSS_VECTOR><ID>v1</ID><INITIAL_POINT_ID>p1</INITIAL_POINT_ID><TERMINAL_POINT_ID>p2</TERMINAL_POINT_ID>
<OBSERVATION_TIME><START>2025-03-09T23:30:18</START><END>2025-03-10T01:40:18</END></OBSERVATION_TIME>
<ECEF_DELTAS><DX>100.5</DX><DY>-200.25</DY><DZ>300.125</DZ></ECEF_DELTAS>
<CORRELATION_MATRIX><SDX>0.002</SDX><SDY>0.003</SDY><SDZ>0.004</SDZ>
<PXY>0.1666667</PXY><PXZ>-0.25</PXZ><PYZ>0.25</PYZ></CORRELATION_MATRIX></GNSS_VECTOR>
<SESSION ID="s1"><CROSS_CORRELATION_MATRIX><CCM_BLOCK VECTOR_ID_ROW="v1" VECTOR_ID_COL="v2"/></CROSS_CORRELATION_MATRIX>
</SESSION></GVX>
"""
POS = """% program   : RTKLIB ver.2.4.3
% inp file  : C:\\data\\B_0690.25o
% inp file  : C:\\data\\A-1_0690.25o
% obs start : 2025/03/09 23:30:18.0 GPST
% obs end   : 2025/03/10 01:40:18.0 GPST
% pos mode  : Static
% ref pos   : -3199876.0000 4132492.0000 3643503.0000
%  GPST  x-ecef(m) y-ecef(m) z-ecef(m) Q ns sdx(m) sdy(m) sdz(m) sdxy(m) sdyz(m) sdzx(m) age(s) ratio
2025/03/10 01:39:48.000 -3199775.0 4132291.0 3643803.0 2 8 0.1 0.1 0.1 0 0 0 0.0 1.0
2025/03/10 01:40:18.000 -3199775.5 4132291.75 3643803.125 1 8 0.002 0.003 0.004 0.001 0.00173205 -0.00141421 0.0 99.0
"""
EXPORTS = {"a_asc": TDEF, "b_asc": SKI, "c_gps": STARNET, "d_txt": STARNET_SIGMAS, "e_gvx": GVX, "f_pos": POS}

# North 300 m, then a quarter turn to the right at a radius of 200 m.
LANDXML = """<?xml version="1.0" encoding="EUC-KR"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units><Alignments>
<Alignment name="본선" staStart="-50"><CoordGeom>
<Line><Start>1000 2000</Start><End>1300 2000</End></Line>
<Curve rot="cw"><Start>1300 2000</Start><Center>1300 2200</Center><End>1500 2200</End></Curve>
</CoordGeom><StaEquation staBack="200" staAhead="5000"/></Alignment>
<Alignment name="측선" staStart="0"><CoordGeom>
<Spiral spiType="cubic" length="100" rot="ccw" radiusStart="INF" radiusEnd="500">
<Start>1000 2000</Start><End>1100 1996.666667</End></Spiral>
</CoordGeom></Alignment>
</Alignments></LandXML>
"""
