"""Small clean inputs that tests vary and damage."""

INSTANCE = """\
NOMBRE : small
VERTICES : 3
ARISTAS_REQ : 2
ARISTAS_NOREQ : 1
CAPACIDAD : 5
LISTA_ARISTAS_REQ :
( 1, 2)  coste 3  demanda 5
( 2, 3)  coste 4  demanda 5
LISTA_ARISTAS_NOREQ :
( 1, 3)  coste 20
DEPOSITO : 1
"""

TURNS = """\
NAME\tblock
REQ_ARCS\t2
CAPACITY\t10\t100
DUMPING_COST\t90\t30.5
MAX_DURATION\t1000
DEPOT\t1
DUMPING_SITES\t3\t4
TURN_PENALTY\t0\t2\t3\t50
LIST_REQ_ARCS :
1\t2\t10\t1\t4\t7\t0 0,1 0
2\t3\t10\t1\t4\t7\t1 0,1 1
LIST_NOREQ_ARCS :
3\t4\t0\t1\t0\t0\t1 1,0 1
4\t1\t0\t1\t0\t0\t0 1,0 0
"""

BINS = """\
street,latitude,longitude,kg
Row 0,0.00005,100.0005,12.5
Rúa Ñ,0.00105,100.0015,1250.75
,0.0025,100.00295,40
"""

AWKWARD_NAMES = (
    "</script><b>",
    "{{7*7}}",
    "=1+1",
    "@cmd",
    "-x",
    "+60",
    "شارع النصر",
    "南京路 \"&\" 'x'",
    "{% raw",
)
