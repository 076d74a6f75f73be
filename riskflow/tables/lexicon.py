"""The words of headers and labels, and the terms that they stand for.

They are in English, French, German, Spanish and Portuguese.

Each line is a term, or several, and then its words without accents.
A plural or a clipped word needs no entry.
"""

LEXICON = """
id: id, no, nr, num, number, numero, nummer, ref, reference, referencia, code, codigo, item, identifier, sl, sr, serial, lfd
name: name, nom, nombre, nome, title, titulo, titre, titel, bezeichnung
description: description, desc, descr, descripcion, descricao, beschreibung, text, detail, libelle, designation, descriptor, definition, narrative
class: class, level, rating, ranking, rank, score, classe, clase, niveau, nivel, stufe, klasse, grade, index, indice
category: category, cat, categorie, categoria, kategorie, dimension, dimensao, receptor
type: type, typ, tipo, kind, art
node: node, noeud, knoten, nodo, nudo
parameter: parameter, parametre, parametro, variable, variavel, property
guideword: guide word, guideword, keyword, key word, mot guide, mot cle, leitwort, palabra guia, palabra clave, palavra guia, palavra chave, guia, gw
deviation: deviation, derive, ecart, abweichung, desviacion, desvio, dev
scenario: scenario, escenario, cenario, szenario, scen, case
hazard: hazard, hazardous, danger, peligro, peligroso, perigo, gefahr, gefahrdung, top event
hazop: hazop, haz op, pha, hazid, paag
lopa: lopa
cause: cause, causa, ursache, threat, initiating, initiation, ie, ic, ei, evenement initiateur, initiatrice, auslosendes, ausloser, suceso iniciador, evento iniciador, evento iniciante, acontecimento iniciador, iniciadora, mechanism, amenaza, ameaca
cause frequency: ief, icf, icl, fei
consequence: consequence, cons, conseq, consecuencia, consequencia, konsequenz, folge, folgen, impact event, outcome, redoute, hazardous event, undesired event, unwanted event
effect: effect, effet, efecto, efeito, auswirkung, auswirkungen, impact, impacto, fehlerfolge
safeguard: safeguard, protection, protective, barrier, barriere, barrera, barreira, salvaguarda, salvaguardia, proteccion, protecao, schutzmassnahme, schutzmassnahmen, control, controle, prevention, preventive, preventative, prevencion, mitigating, defence, defense
mitigation: mitigation, mitigacion, mitigacao, attenuation
recommendation: recommendation, rec, recs, recom, recommended, recommandation, recomendacion, recomendacao, recomendacoes, recomendada, empfehlung, empfehlungen, follow up
action: action, accion, acao, acoes, aktion, aktionen, tarefa, tarea, task
severity: severity, sev, damage class, damage category, damage level, gravite, severite, gravedad, severidad, severidade, gravidade, schwere, schweregrad, schadensausmass, bedeutung
frequency: frequency, freq, frec, frequence, frecuencia, frequencia, haufigkeit, eintrittshaufigkeit, likelihood, lik, lkhd, vraisemblance
probability: probability, prob, probabilite, probabilidad, probabilidade, wahrscheinlichkeit, eintrittswahrscheinlichkeit, chance, fraction, proportion
risk: risk, risque, risiko, riesgo, risco, rr, criticality, criticite, criticidad, criticidade
graph: graph, graphe, risikograph
assessment: assessment, evaluation, valoracion, evaluacion, avaliacao, bewertung, cotation, matrix, matrice, matriz, ram, estimate
before: before, pre, avant, vor, antes, initial, initiale, inicial, inherent, inherente, inerente, raw, brut, brute
after: after, post, apres, nach, despues, apos, depois, residual, residuel, residuelle, new, nouvelle, nouveau, nuevo, nueva, novo, nova, revised, resulting
without: without, sans, ohne, sin, sem, excluding, excl, non, not, except, hors, nao, pas
with: with, avec, mit, con, com, including, incl
unmitigated: unmitigated, umel, uel, no mitigada, sin mitigar, nao mitigada, demand frequency
intermediate: intermediate, iel, intermedia, intermediaria, intermediaire
mitigated: mitigated, mitigada, mitigado, attenuee, reduite, reduzierte
mitigated frequency: mel, mef, mcf, fmc
target: target, tolerable, tolerability, tolerance, tolerated, toleravel, tolerabilidad, tolerabilidade, tolerierbare, zulassige, cible, objetivo, alvo, meta, criteria, criterion, criterio, critere, goal, allowable, admisible, admissible, permissible, soll, ziel
target frequency: tmel, tmef, tef, ftol, rtc, mtf, tf, trf
acceptable: acceptable, aceptable, aceitavel, akzeptable, broadly acceptable
required: required, req, reqd, requirement, needed, necessary, requis, requise, requerido, requerida, necesario, necessario, erforderlich, erforderlicher, erforderliche, gefordert, geforderte, geforderter, exigido, exigida, exige, exigee, gap, shortfall, assigned, allocated, selected, selection, asignado, determined, sil determination
achieved: achieved, calculated, calc, verified, attained, obtained, atteint, calcule, calculee, erreicht, erreichter, berechnet, alcanzado, alcanzada, calculado, calculada, obtido, obtida, obtenido, atingido, conseguido
total: total, sum, overall, combined, cumulative, product, subtotal, totale, global, globale, gesamt, summe, suma, soma, governing, whole, aggregate
result: result, resultado, resultat, ergebnis, conclusion, conclusao
layer: layer, ipl, pl, lop, protection layer, layer of protection, layers of protection, protective layer, protection layers, couche, schutzebene, schutzebenen, capa, camada, capas de proteccion, capa de proteccion, camadas de protecao, camada de protecao, couches de protection, barrieres independantes, cpi, cip
modifier: modifier, cm, conditional, conditionnel, conditionnelle, modificateur, modificador, modificadora, condicional, mf
enabling: enabling, enabler, ee, ec, eel, favorisante, condition favorisante, habilitadora, habilitante, facilitador, permisiva, time at risk, use factor
bpcs: bpcs, dcs, pcs, scd, ssc, sdcd, sncc, pls, control loop, control system, process control, malha de controle, lazo de control, regulation, regelung
alarm: alarm, alarme, alarma, operator, operateur, operador, bediener, human, humaine, procedure, procedural, administrative
relief: relief, relevo, psv, prv, prd, rupture disc, bursting disc, safety valve, soupape, sicherheitsventil, alivio, valvula de seguridad, mechanical, mecanique
passive: passive, dike, dyke, bund, cuvette, cubeto, dique, containment
design: design, conception, diseno, projeto
exposure: ignition, ign, inflam, ignicion, ignicao, inflammation, zundung, occupancy, p occ, pocc, occupation, ocupacion, ocupacao, presence, present, in affected area, in the affected area, presencia, presenca, exposure, exposicion, exposicao, fatality, fatal, vulnerability, vulnerabilidad, avoidance, escape, access, weather, injury, aufenthalt
other: other, additional, autre, otro, otra, outro, outra, sonstige, adicional
credit: credit, credito
credited: credited, claimed, valid, qualifies, qualified, independent
pfd: pfd, pfdavg, pfdave, pfdmoy, pfdmed, pfdprom, pfdg, pfdsys, probability of failure on demand, failure on demand, unavailability
pfh: pfh, pfhd
required rrf: governing rrf, min rrf, minimum rrf
required pfd: max pfd, maximum pfd, pfd max, max pfdavg, maximum pfdavg
rrf: rrf, frr, risk reduction, reduccion de riesgo, reduccion del riesgo, reducao de risco, reduction du risque, reduction de risque, risikoreduzierung, risikominderung
sil: sil, integrity level, safety integrity level, nivel de integridad, nivel de integridade, il
sif: sif, fis, safety function, safety instrumented function, instrumented function, safety loop, instrumented safety loop, instrumented loop, safety instrumented loop, fonction de securite, sicherheitsfunktion, funcion instrumentada, funcao instrumentada, funcion instrumentada de seguridad, funcao instrumentada de seguranca, funcion de seguridad, funcao de seguranca, ipf, sis, mmri, mmr instrumentee, barriere instrumentee, sicherheitseinrichtung
function: function, fonction, funktion, funcion, funcao, loop, interlock, enclavamiento, intertravamento
subsystem: subsystem, sub system, subsys, subsist, sous systeme, teilsystem, subsistema, part
group: group, groupe, gruppe, grupo, assembly, leg
sensor: sensor, sensing, initiator, iniciador, capteur, sensorik, input, entrada
logic: logic, logic solver, solver, ls, logique, logik, logica, logico, resolvedor, executor
final: final, final element, final elements, final control element, fe, fce, element final, elemento final, elementos finais, elementos finales, actionneur, aktor, aktorik, stellglied, output, salida, saida
final effect: end effect, next higher level effect, next level effect
device: device, component, equipment, instrument, element, composant, equipement, dispositif, appareil, gerat, komponente, equipo, equipamento, dispositivo, componente, instrumento, elemento
model: model, modele, modell, modelo
make: make, manufacturer, mfr, vendor, supplier, fabricant, hersteller, fabricante, marca, oem
tag: tag, repere, messstelle, kennzeichen, etiqueta, identificacao, identificacion
voting: voting, vote, voted, architecture, configuration, config, moon, koon, redundancy, architektur, votacion, votacao, arquitectura, arquitetura, configuracion, configuracao
quantity: quantity, qty, count, quantite, anzahl, cantidad, quantidade
lambda: lambda, failure rate, failure rates, taux de defaillance, ausfallrate, tasa de fallo, tasas de fallo, tasa de falla, taxa de falha, taxas de falha
du: du, ldu, dangerous undetected rate, dangerous undetected, peligrosa no detectada, perigosa nao detectada
dd: dd, ldd, dangerous detected rate, dangerous detected, peligrosa detectada, perigosa detectada
su: su, lsu, safe undetected rate, safe undetected
sd: sd, lsd, safe detected rate, safe detected
d: dangerous
safe: safe, spurious, seguro, segura
beta: beta, ccf, common cause, causa comun, causa comum, cause commune
test: test, tested, testing, essai, prufung, prueba, teste, ensayo, ensaio
proof: proof, full, functional, periodic, periodica, periodico
interval: interval, period, every, intervalle, intervall, periode, periodicite, intervalo, periodo, periodicidad, periodicidade, tau
test interval: ti, pti, tp, prufintervall, testintervall
partial: partial, stroke, pvst, partiel, parcial
pst: pst
coverage: coverage, cov, effectiveness, couverture, cobertura, abdeckung
test coverage: ptc, cpt
dc: dc, dcd, diagnostic coverage, cobertura de diagnostico
mttr: mttr, repair time, restoration time, time to repair, time to restore, tiempo de reparacion, tempo de reparo
mrt: mrt
sff: sff, safe failure fraction
sc: sc, cs, sys cap, syst cap, systematic, systematic capability, capacidad sistematica, capacidade sistematica, capability, capable
certified: certified, certificate, certification, cert, certificado
life: life, lifetime, useful life, vida util, lebensdauer, duree de vie
mission: mission, overhaul, mision, missao, mt
time: time, temps, zeit, tiempo, tempo, duration, duree
response: response, reponse, respuesta, resposta, reaction
safety time: safety time, process safety time, tiempo de seguridad, tempo de seguranca
mode: mode, modo, betriebsart
demand: demand, sollicitation, demanda
failure: failure, defaillance, fehler, ausfall, fallo, falla, falha
detection: detection, detectability, det, deteccion, deteccao, detectabilidad, entdeckung, detectabilite
occurrence: occurrence, occ, ocurrencia, ocorrencia, auftreten
rpn: rpn, npr, ipr, rpz, risk priority
safety: safety, h s, hse, people, person, personnel, health, saf, securite, personne, personen, sicherheit, persona, seguridad, pessoa, pessoal, seguranca, worker
environment: environment, environmental, env, environnement, umwelt, medio ambiente, meio ambiente, meio amb, ambiental, ambiente, medioambiental
asset: asset, ast, economic, financial, commercial, business, property damage, production, bien, materiel, sachschaden, economica, economico, patrimonio, activo, instalacion, instalacoes, fin
reputation: reputation, rep, image, imagen, imagem, reputacion, reputacao
community: community, public, comunidad, comunidade
community severity: severity off site, severity offsite, off site severity, offsite severity
community target frequency: tmel off site, tmel offsite, off site tmel, offsite tmel
source: source, basis, justification, rationale, quelle, fuente, fonte, justificacion, justificativa, origin
data: data, donnee, daten, dato, dado, library, database
setpoint: set point, setpoint, trip point, trip setting, setting, consigna, punto de disparo
state: state, estado seguro, etat
reset: reset, rearme
unit: unit, uom, unite, einheit, unidad, unidade
route: route, constraint
method: method, methode, metodo, methodology
opportunity: opportunity, ops, op, operations per, batches, start ups per, startups per, starts per, transfers per, deliveries per, demands, activity, hep, human error, base rate, base
step: step, stage, etape, etapa, famille, family, phase, subassembly
comment: comment, finding, remark, note, observation, obs, commentaire, remarque, bemerkung, bemerkungen, kommentar, comentario, observacion, observacao, observacoes, nota, example, exemple, assumption, condition
owner: owner, responsible, responsibility, resp, by, who, assignee, actionee, party, responsable, responsavel, verantwortlich, zustandig, assigned to, lead
status: status, statut, estado, situacao, situacion, progress, closed, close out, priority, prioridad, prioridade
date: date, due, when, deadline, datum, fecha, plazo, prazo, termin, echeance, session, sesion, timestamp
drawing: drawing, pid, dwg, document, doc, documento, plano, sheet, page, folha, hoja
price: price, cost, prix, cout, preis, kosten, precio, coste, preco, custo, stock, sap, order, purchase, inventory, spares, warehouse
revision: revision, rev, issue, version, history, revisao, revisiones, revisoes
attendance: attendance, attended, attendee, participant, team, member, discipline, company, role, organisation, organization, signature, email, department, teilnehmer, asistente, asistencia, participante, empresa, societe, firma, lista de presenca
location: location, area, site, plant, facility, service, ubicacion, localizacao, place, system
working: tce, tge, hft, tfh, fault tolerance, contribution, contribucion, contribuicao, fussell vesely, fv, birnbaum, rrw, importance, met, meet, ok, pass, verdict, compliance, compliant, cumple, atende, check, band, mttfs, mttf, mtbf, str, cmoon, helper, ratio, availability
working margin: margin, share
"""

# Words that tell no column from another.
FILLERS = """
the of for to in on at per and or if is are as from via any all each applicable this that only there being given used
de des la le les et ou en par pour sur un une der die das und oder fur je pro von zur bei del el los las y por para
al da do dos das em ao na
existing existant existante existente vorhandene current actuel actuelle atual possible possibles posible possivel
possiveis potential potentiel potentielle potentielles potencial potenciais mogliche credible worst main general generic typical
typically retenu retenue estimated assumed stated value valeur valor wert avg average mean moyenne media max maximum maxima maximo maximale
min minimum event evenement ereignis evento suceso acontecimento process procede proceso processo prozess factor facteur faktor fator measure
mesure medida massnahme massnahmen moyen study associated associada asociada related applied taken provided engineered
independiente independente independante unabhangige local basic etc yes annual
year yr yrs annum pa an ano jahr hour hr hrs hora heure stunde month mth mo mois monat mes meses day week sec second seconde
minute fit fpmh million percent
"""
