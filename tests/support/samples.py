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
